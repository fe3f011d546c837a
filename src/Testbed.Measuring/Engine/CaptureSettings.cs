using System.ComponentModel.DataAnnotations;

namespace Testbed.Measuring;

internal enum CaptureMode
{
    Stepwise,
    Continuous,
}

/// <summary>How blocks are paired with their patterns.</summary>
internal sealed record CaptureSettings
{
    /// <summary>Apply, settle, send and capture for each block, or one capture while the board plays a stored schedule.</summary>
    public CaptureMode Mode { get; init; }

    /// <summary>In continuous capture and in an exported waveform, the least time that each pattern stays on, in milliseconds.</summary>
    [Range(0.0, 60_000.0)]
    public double DwellMs { get; init; }

    /// <summary>In continuous capture, about how many blocks the board stores and plays at a time.</summary>
    [Range(1, 1 << 20)]
    public int SegmentBlocks { get; init; } = 256;

    /// <summary>Whether a run keeps each block's raw samples, as samples.sigmf-meta and samples.sigmf-data.</summary>
    public bool KeepSamples { get; init; }

    /// <summary>How often a block that is lost or in doubt is captured again before the run stops.</summary>
    [Range(0, 1000)]
    public int Retries { get; init; } = 8;

    /// <summary>The silence, beyond the settling time, after which a board with a watchdog goes safe, in milliseconds; 0 leaves it unarmed.</summary>
    [Range(0, 3_600_000)]
    public int WatchdogMs { get; init; } = 30_000;
}
