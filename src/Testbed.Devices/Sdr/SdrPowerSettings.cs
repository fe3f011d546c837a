using System.ComponentModel.DataAnnotations;

namespace Testbed.Devices;

/// <summary>What a receive-only SDR measures.</summary>
internal enum PowerOf
{
    /// <summary>The strongest line in the band, wherever the clocks have put it.</summary>
    Tone,

    /// <summary>All that is in the band.</summary>
    Band,
}

/// <summary>An SDR that only receives, and reads the power of another transmitter.</summary>
internal sealed record SdrPowerSettings
{
    /// <summary>tone or band makes the SDR a power meter; null leaves it a radio that sends and receives.</summary>
    public PowerOf? Of { get; init; }

    /// <summary>The middle of the band, from the frequency that the SDR is tuned to.</summary>
    [Range(-1e10, 1e10)]
    public double OffsetHz { get; init; }

    /// <summary>The width of the band; null takes all that is received, or for a tone a twentieth of it.</summary>
    [Range(1e-3, 1e10)]
    public double? BandwidthHz { get; init; }

    /// <summary>The samples of one reading, in milliseconds.</summary>
    [Range(0.01, 10_000.0)]
    public double DurationMs { get; init; } = 10;

    /// <summary>How long samples take to reach us, in milliseconds; doctor measures it.</summary>
    [Range(0.0, 600_000.0)]
    public double LagMs { get; init; } = 100;

    /// <summary>The power of a signal at full scale, in dBm; with 0, readings are in dBFS.</summary>
    [Range(-300.0, 300.0)]
    public double FullScaleDbm { get; init; }
}
