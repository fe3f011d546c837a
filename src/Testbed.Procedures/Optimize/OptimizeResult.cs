using static System.FormattableString;

namespace Testbed.Procedures;

/// <summary>One round of tracking.</summary>
/// <param name="Round">Counted from 1.</param>
/// <param name="Seconds">Since the first round began.</param>
/// <param name="HeldPowerDb">The power under the last round's pattern.</param>
/// <param name="Retrained">Whether a new pattern was chosen.</param>
/// <param name="PowerDb">The power at the end of the round.</param>
/// <param name="Trusted">Whether the pattern now held was beyond doubt when it was chosen.</param>
internal sealed record TrackingRound(int Round, double Seconds, double? HeldPowerDb, bool Retrained, double PowerDb, bool Trusted)
{
    /// <summary>All that the round took.</summary>
    public long Readings { get; init; }

    /// <summary>How far the pattern lies below the optimum, by the simulator's truth.</summary>
    public double? TrueLossDb { get; init; }
}

/// <summary>The content of an optimisation's result.json, and of the JSON that <c>optimize</c> prints. docs/optimize.md explains each key.</summary>
internal sealed record OptimizeResult : FittedResult, IJobResult
{
    private const int LongestPatternShown = 300, MostRoundsShown = 20;

    public OptimizeGoal Goal { get; init; }

    public OptimizeMethod Method { get; init; }

    /// <summary>The frequency that the pattern serves, or the middle of its band.</summary>
    public double? FrequencyHz { get; init; }

    /// <summary>From the lowest frequency that it serves to the highest; null for one.</summary>
    public double? BandHz { get; init; }

    /// <summary>Their number. Powers and rates are means over them.</summary>
    public int? Frequencies { get; init; }

    /// <summary>Whether no other pattern is better for the estimate.</summary>
    public bool Exact { get; init; }

    public string? Folder { get; init; }

    public string? File { get; init; }

    public DeviceIdentity? Surface { get; init; }

    public DeviceIdentity? Radio { get; init; }

    public JsonObject? Calibration { get; init; }

    /// <summary>The blocks or readings that the choice rests on.</summary>
    public long? Readings { get; init; }

    /// <summary>With the checks and the references.</summary>
    public long? TotalReadings { get; init; }

    /// <summary>What the best pattern so far was worth, as the readings came.</summary>
    public IReadOnlyList<GainPoint> Gains { get; init; } = [];

    /// <summary>dB of the channel's gain, or dBm for power readings.</summary>
    public string PowerUnit { get; init; } = "dB";

    public double? RandomPowerDb { get; init; }

    public double? PredictedPowerDb { get; init; }

    public double? MeasuredPowerDb { get; init; }

    public double? PredictedGainDb { get; init; }

    public double? MeasuredGainDb { get; init; }

    /// <summary>The standard error of the measured gain, drift included.</summary>
    public double? GainUncertaintyDb { get; init; }

    public double? RandomRate { get; init; }

    public double? PredictedRate { get; init; }

    public double? MeasuredRate { get; init; }

    public double? RandomLeakDb { get; init; }

    public double? PredictedLeakDb { get; init; }

    public double? MeasuredLeakDb { get; init; }

    /// <summary>The strongest reading of a log.</summary>
    public double? BestLoggedDb { get; init; }

    /// <summary>The simulator's noiseless power under the chosen pattern.</summary>
    public double? TruePowerDb { get; init; }

    /// <summary>The same under the pattern chosen with the simulator's channel and table.</summary>
    public double? TrueOptimumDb { get; init; }

    /// <summary>The true power over the mean of random patterns.</summary>
    public double? TrueGainDb { get; init; }

    /// <summary>The pattern as <c>testbed surface set</c> takes it.</summary>
    public string Pattern { get; init; } = "";

    public IReadOnlyList<int> States { get; init; } = [];

    /// <summary>The latest rounds of tracking; rounds.csv has them all.</summary>
    public IReadOnlyList<TrackingRound> Rounds { get; init; } = [];

    public IEnumerable<(string Name, string? Value)> Summary()
    {
        static string? Listed(string unit, params (string Name, double? Value)[] values) =>
            string.Join(", ", values.Where(v => v.Value is not null).Select(v => Invariant($"{v.Name} {v.Value:F2}"))) is { Length: > 0 } text ? $"{text} {unit}" : null;
        string method = Method switch
        {
            OptimizeMethod.Fit => "a fit to the channel",
            OptimizeMethod.Power => "a fit to powers",
            OptimizeMethod.Greedy => "a greedy search",
            _ => "a channel estimate",
        };
        string readings = (Readings is null ? "" : $" from {Readings} readings") + (TotalReadings is null ? "" : $" ({TotalReadings} in all)");
        return
        [
            ("Goal", $"{JsonShape.EnumName(Goal)}, by {method}{readings}{(Exact ? "; exact for that link" : "")}"),
            ("Serves", FrequencyHz is not { } hz ? null
                : BandHz is { } width ? Invariant($"{width / 1e6:G6} MHz about {hz / 1e6:G7} MHz, as the mean of {Frequencies} frequencies")
                : Invariant($"{hz / 1e6:G7} MHz alone")),
            ("Bench", Surface is { } board ? $"{board}; radio {Radio!.Driver}" : null),
            ("Calibration", (string?)Calibration?["path"]),
            ("Power", Listed(PowerUnit, ("random", RandomPowerDb), ("best logged", BestLoggedDb), ("predicted", PredictedPowerDb), ("measured", MeasuredPowerDb))),
            ("Gain over random", Listed(GainUncertaintyDb is { } error ? Invariant($"± {error:F2} dB") : "dB", ("predicted", PredictedGainDb), ("measured", MeasuredGainDb))),
            ("Rate", Listed("bit/s/Hz", ("random", RandomRate), ("predicted", PredictedRate), ("measured", MeasuredRate))),
            ("Leak", Listed(PowerUnit, ("random", RandomLeakDb), ("predicted", PredictedLeakDb), ("measured", MeasuredLeakDb))),
            ("Simulator's truth", Listed(PowerUnit == "dB" ? "dB" : "dB of channel gain", ("this pattern", TruePowerDb), ("optimum", TrueOptimumDb))),
            .. ModelRows(),
            ("Pattern", Pattern.Length <= LongestPatternShown || (File ?? Folder) is null ? Pattern : null),
            ("Trusted", !Trusted ? "NO" : Checked ? "yes, checked" : "not checked: nothing was measured"),
            ("Folder", Folder),
            ("File", File),
        ];
    }

    public IEnumerable<string[]> Table() => Rounds.Count == 0 ? [] : Rounds.TakeLast(MostRoundsShown)
        .Select(r => (string[])[$"{r.Round}", $"{r.Seconds:F1}", $"{r.HeldPowerDb:F2}", r.Retrained ? "yes" : "no", $"{r.PowerDb:F2}"])
        .Prepend(["Round", "Seconds", $"Held ({PowerUnit})", "New pattern", $"Power ({PowerUnit})"]);
}
