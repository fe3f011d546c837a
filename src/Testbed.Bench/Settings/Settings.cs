using System.ComponentModel.DataAnnotations;
using Testbed.Numerics;
using Testbed.Simulation;

namespace Testbed.Bench;

/// <summary>The signal that <c>snrDb</c> refers to.</summary>
internal enum SnrReference
{
    Total,
    Surface,
}

/// <summary>Every setting of the bench and the experiment. The defaults are the built-in RIS experiment.</summary>
internal sealed record Settings
{
    /// <summary>A name for the experiment.</summary>
    public string Name { get; init; } = "";

    /// <summary>Free text, kept with the run.</summary>
    public string Notes { get; init; } = "";

    /// <summary>The signal model: ris, bd-ris, hris, multiuser or multipath.</summary>
    public string Model { get; init; } = "ris";

    /// <summary>The receiver; auto is the most accurate that the data allow.</summary>
    public string Receiver { get; init; } = "auto";

    /// <summary>The alphabet of the data symbols: bpsk, qpsk, 16psk, 64qam and so on; decode also takes none.</summary>
    public string Constellation { get; init; } = "16psk";

    /// <summary>The seed of the symbols and of everything simulated.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>Simulated signal over noise energy; null takes the model's own noise, which for most is none.</summary>
    [Range(-100.0, 400.0)]
    public double? SnrDb { get; init; } = 20;

    /// <summary>Whether snrDb refers to all that is received, or to the surface's path alone.</summary>
    public SnrReference SnrReference { get; init; }

    /// <summary>Receive antennas, M.</summary>
    [Range(1, 4096)]
    public int ReceiveAntennas { get; init; } = 5;

    /// <summary>Transmit antennas or users, L.</summary>
    [Range(1, 256)]
    public int TransmitAntennas { get; init; } = 2;

    /// <summary>Elements of an emulated board, N; a real board states its own.</summary>
    [Range(1, 65536)]
    public int Elements { get; init; } = 64;

    /// <summary>Symbols a block, T.</summary>
    [Range(1, 1 << 20)]
    public int SymbolsPerBlock { get; init; } = 5;

    /// <summary>Blocks, K; null takes the least number that keeps the schedule orthogonal.</summary>
    [Range(1, 1 << 22)]
    public int? Blocks { get; init; }

    /// <summary>Frames, I, of the models whose channel moves.</summary>
    [Range(1, 65536)]
    public int Frames { get; init; } = 1;

    /// <summary>Whether to design for, and fit, a path that does not pass over the surface.</summary>
    public bool StaticPath { get; init; }

    /// <summary>Whether the block file holds the symbols, so that all of them serve as pilots.</summary>
    public bool KnownSymbols { get; init; }

    /// <summary>A file to send in the data symbols; what arrives is written to payload.bin.</summary>
    [FilePath]
    public string? Payload { get; init; }

    /// <summary>The patterns and the code that are played.</summary>
    public ScheduleSettings Schedule { get; init; } = new();

    /// <summary>The simulated channel.</summary>
    public ChannelSettings Channel { get; init; } = new();

    /// <summary>Limits of the receivers' iterations.</summary>
    public SolverSettings Solver { get; init; } = new();

    /// <summary>The ris model.</summary>
    public RisSettings Ris { get; init; } = new();

    /// <summary>The bd-ris model.</summary>
    public BdRisSettings BdRis { get; init; } = new();

    /// <summary>The hris model.</summary>
    public HrisSettings Hris { get; init; } = new();

    /// <summary>The multiuser model.</summary>
    public MultiuserSettings Multiuser { get; init; } = new();

    /// <summary>The multipath model.</summary>
    public MultipathSettings Multipath { get; init; } = new();

    /// <summary>The board and its emulator.</summary>
    public SurfaceSettings Surface { get; init; } = new();

    /// <summary>The radio or instrument.</summary>
    public RadioSettings Radio { get; init; } = new();

    /// <summary>How blocks are paired with their patterns.</summary>
    public CaptureSettings Capture { get; init; } = new();

    /// <summary>Drift tracking from interleaved reference patterns.</summary>
    public TrackingSettings Tracking { get; init; } = new();

    /// <summary>The calibration that schedules, receivers and the optimiser use.</summary>
    public CalibrationSettings Calibration { get; init; } = new();

    /// <summary>What testbed optimize aims for.</summary>
    public OptimizeSettings Optimize { get; init; } = new();

    /// <summary>What testbed sweep varies.</summary>
    public SweepSettings Sweep { get; init; } = new();

    /// <summary>The hosted service.</summary>
    public ServiceSettings Service { get; init; } = new();

    /// <summary>The folder under which runs are stored when no --out is given.</summary>
    [FilePath]
    public string RunFolder { get; init; } = "runs";

    /// <summary>The log on standard error.</summary>
    public LoggingSettings Logging { get; init; } = new();
}

/// <summary>Limits of the receivers' iterations.</summary>
internal sealed record SolverSettings
{
    /// <summary>The stopping tolerance; null takes each receiver's own.</summary>
    [Range(0.0, 1.0)]
    public double? Tolerance { get; init; }

    /// <summary>The most iterations; null takes each receiver's own.</summary>
    [Range(1, 10_000_000)]
    public int? MaxIterations { get; init; }
}

internal enum LogDetail
{
    Debug,
    Information,
    Warning,
    Error,
}

/// <summary>The log on standard error.</summary>
internal sealed record LoggingSettings
{
    /// <summary>The least level shown; the log in a run folder has every level.</summary>
    public LogDetail Level { get; init; } = LogDetail.Warning;
}
