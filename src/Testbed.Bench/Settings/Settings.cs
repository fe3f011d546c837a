using System.ComponentModel.DataAnnotations;

namespace Testbed.Bench;

/// <summary>The signal that <c>snrDb</c> refers to.</summary>
internal enum SnrReference
{
    Total,
    Surface,
}

/// <summary>Every setting of the bench and the experiment. The defaults are the built-in RIS experiment.</summary>
internal sealed record Settings : ExperimentSettings
{
    /// <summary>Simulated signal over noise energy; null takes the model's own noise, which for most is none.</summary>
    [Range(-100.0, 400.0)]
    public double? SnrDb { get; init; } = 20;

    /// <summary>Whether snrDb refers to all that is received, or to the surface's path alone.</summary>
    public SnrReference SnrReference { get; init; }

    /// <summary>Elements of an emulated board, N; a real board states its own.</summary>
    [Range(1, 65536)]
    public int Elements { get; init; } = 64;

    /// <summary>Blocks, K; null takes the least number that keeps the schedule orthogonal.</summary>
    [Range(1, 1 << 22)]
    public int? Blocks { get; init; }

    /// <summary>Where blocks is null, K as a multiple of the elements that the board turns out to have.</summary>
    [Range(1, 4)]
    public int? BlocksPerElement { get; init; }

    /// <summary>Frames, I, of the models whose channel moves.</summary>
    [Range(1, 65536)]
    public int Frames { get; init; } = 1;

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

    /// <summary>A signal generator, which is on only while a job measures.</summary>
    public GeneratorSettings Generator { get; init; } = new();

    /// <summary>A turntable, which measure steps over angles.</summary>
    public TurntableSettings Turntable { get; init; } = new();

    /// <summary>What testbed measure plays.</summary>
    public MeasureSettings Measure { get; init; } = new();

    /// <summary>Where the beams of testbed codebook go.</summary>
    public CodebookSettings Codebook { get; init; } = new();

    /// <summary>What testbed optimize aims for.</summary>
    public OptimizeSettings Optimize { get; init; } = new();

    /// <summary>What testbed sweep varies.</summary>
    public SweepSettings Sweep { get; init; } = new();

    /// <summary>The hosted service.</summary>
    public ServiceSettings Service { get; init; } = new();

    /// <summary>The log on standard error.</summary>
    public LoggingSettings Logging { get; init; } = new();

    /// <summary>The receivers that a calling program has added.</summary>
    internal IReadOnlyList<OutsideReceiver> OutsideReceivers { get; init; } = [];

    /// <summary>Lays the bench's own file over other settings.</summary>
    internal Func<Settings, Settings>? BenchLayer { get; init; }

    internal override double? FrequencyHz => Radio.FrequencyHz;

    internal override TimeSpan SettleTime => TimeSpan.FromMilliseconds(Surface.SettleTimeMs);

    internal override SurfaceGeometry Geometry(SurfaceInfo surface) => new(
        surface.Rows,
        surface.Columns,
        Surface.Grouping.Rows * (Surface.RowSpacingMm is { } down ? down / 1000 / WavelengthM : 0.5),
        Surface.Grouping.Columns * (Surface.ColumnSpacingMm is { } across ? across / 1000 / WavelengthM : 0.5));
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

