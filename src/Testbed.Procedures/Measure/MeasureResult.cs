using static System.FormattableString;

namespace Testbed.Procedures;

/// <summary>A pattern, counted from 1 in the order given, and its mean power.</summary>
internal sealed record PatternPower(int Number, double? PowerDb, string Pattern, double? AngleDeg = null)
{
    internal string Place => AngleDeg is { } angle ? Invariant($"pattern {Number} at {angle}°") : Invariant($"pattern {Number}");
}

/// <summary>The content of a measurement's result.json, and of the JSON that <c>measure</c> prints.</summary>
internal sealed record MeasureResult : IJobResult
{
    public string? Folder { get; init; }

    public DeviceIdentity? Surface { get; init; }

    public DeviceIdentity? Radio { get; init; }

    public bool Trusted { get; init; }

    public int Patterns { get; init; }

    /// <summary>The turntable's stops; null without one.</summary>
    public int? Angles { get; init; }

    /// <summary>The rows of readings.npz; the engine's own references are not among them.</summary>
    public int Readings { get; init; }

    /// <summary>The points of a sweep; null for a meter.</summary>
    public int? Frequencies { get; init; }

    /// <summary>From the first reading to the last.</summary>
    public double Seconds { get; init; }

    /// <summary>dB of the channel's gain, or a meter's dBm.</summary>
    public string PowerUnit { get; init; } = "dB";

    public double? MeanPowerDb { get; init; }

    public PatternPower? Strongest { get; init; }

    public PatternPower? Weakest { get; init; }

    /// <summary>The span of the gain that the references showed, and that was taken out; null without references.</summary>
    public double? DriftSpanDb { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    public IReadOnlyList<string> Doubts { get; init; } = [];

    public IEnumerable<(string Name, string? Value)> Summary() =>
    [
        ("Surface", Surface?.ToString()),
        ("Radio", Radio?.ToString()),
        ("Readings", Invariant($"{Readings} of {Patterns} patterns{(Angles is null ? "" : $" at {Angles} angles")}{(Frequencies > 1 ? $" at {Frequencies} frequencies" : "")}, in {Seconds:0.###} s")),
        ("Mean power", Invariant($"{MeanPowerDb:F2} {PowerUnit}")),
        ("Strongest", Invariant($"{Strongest?.Place}: {Strongest?.PowerDb:F2} {PowerUnit}")),
        ("Weakest", Invariant($"{Weakest?.Place}: {Weakest?.PowerDb:F2} {PowerUnit}")),
        ("Drift", DriftSpanDb is { } span ? Invariant($"{span:F2} dB, taken out") : null),
        ("Folder", Folder),
    ];
}
