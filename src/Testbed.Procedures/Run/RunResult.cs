using static System.FormattableString;

namespace Testbed.Procedures;

/// <summary>The stored pattern that is strongest at one receiver position, by the estimate.</summary>
internal sealed record BestPattern(double AngleDeg, double Pattern, double GainDb);

/// <summary>The content of result.json, and of the JSON that <c>run</c> and <c>decode</c> print. docs/runs.md explains each key.</summary>
internal sealed record RunResult : IJobResult
{
    public const string Unchecked = "The result is not checked: no readings were left to test it on, so its trust figures assume that the model is right.";

    public string Model { get; init; } = "";

    public string Receiver { get; init; } = "";

    public string? Folder { get; init; }

    public DeviceIdentity? Surface { get; init; }

    public DeviceIdentity? Radio { get; init; }

    public int? Elements { get; init; }

    public int? Blocks { get; init; }

    public bool Trusted { get; init; }

    public bool Checked { get; init; }

    public double? CheckNmseDb { get; init; }

    public double Residual { get; init; }

    public double? EstimatedSnrDb { get; init; }

    public double? Evm { get; init; }

    public double? PredictedNmseDb { get; init; }

    public bool Converged { get; init; }

    public int Iterations { get; init; }

    public double? Ser { get; init; }

    public double? NmseDb { get; init; }

    public double? NmseUpToPhaseDb { get; init; }

    public double? NmseUpToDelayDb { get; init; }

    public double? KnownSymbolNmseDb { get; init; }

    public IReadOnlyDictionary<string, double> BoundsDb { get; init; } = new Dictionary<string, double>();

    public IReadOnlyDictionary<string, double> Metrics { get; init; } = new Dictionary<string, double>();

    public IReadOnlyDictionary<string, double> Figures { get; init; } = new Dictionary<string, double>();

    public IReadOnlyList<BestPattern>? BestPatterns { get; init; }

    public double? DecodeMicroseconds { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    public IReadOnlyList<string> Doubts { get; init; } = [];

    /// <summary>The arrays of a run that has just ended.</summary>
    internal DecodedTraining? Decoded { get; init; }

    // A radio's unknown phase is then most of every error that is not aligned.
    private bool IsTurned => NmseDb - (NmseUpToDelayDb ?? NmseUpToPhaseDb) > 1;

    private string Aligned => NmseUpToPhaseDb - NmseUpToDelayDb > 1 ? $"{Db(NmseUpToDelayDb)} up to a common phase and delay" : $"{Db(NmseUpToPhaseDb)} up to a common phase";

    public static RunResult Read(RunFolder folder) =>
        JsonBinder.Bind<RunResult>(JsonInput.Read(folder.Result), folder.Result) is { Model.Length: > 0 } result && result.Trusted == (result.Doubts.Count == 0)
            ? result with { Folder = folder.Root }
            : throw new BadInputException($"{folder.Result} is not the result of a run.", $"Work it out again with: testbed decode {folder.Root}");

    /// <summary>What can be said without the truth.</summary>
    public static RunResult Of(ExperimentSettings settings, Estimate estimate, Findings findings)
    {
        var quality = estimate.Quality;
        quality.Warnings.ToList().ForEach(findings.Warn);
        string[] doubts = [.. findings.Doubts, .. quality.Doubts];
        return new RunResult
        {
            Model = settings.Model,
            Receiver = settings.Receiver,
            Trusted = doubts.Length == 0,
            Checked = quality.Figures.ContainsKey(PatternCheck.Name),
            CheckNmseDb = quality.Figures.TryGetValue(PatternCheck.Name, out double checkDb) ? checkDb : null,
            Residual = quality.Residual,
            EstimatedSnrDb = quality.SnrDb,
            Evm = quality.Evm,
            PredictedNmseDb = quality.PredictedNmseDb,
            Converged = quality.Converged,
            Iterations = quality.Iterations,
            Figures = quality.Figures.Concat(findings.Figures).Where(f => f.Key != PatternCheck.Name).DistinctBy(f => f.Key).ToDictionary(),
            Warnings = [.. findings.Warnings.Except(doubts)],
            Doubts = doubts,
        };
    }

    /// <summary>This result with the error of the channel, where the truth has one of the estimate's shape.</summary>
    public RunResult WithNmse(ISignalModel model, Estimate estimate, ArraySet truth) => Scores.Channels(model.ChannelIn(estimate.Arrays), estimate.Arrays, truth) is var (found, actual)
        ? this with
        {
            NmseDb = Decibels.FromPower(Scores.Nmse(found, actual)),
            NmseUpToPhaseDb = Decibels.FromPower(Scores.NmseUpToPhase(found, actual)),
            NmseUpToDelayDb = Scores.NmseUpToDelay(found, actual, truth.Find(SweptDecoding.Frequency)) is { } nmse ? Decibels.FromPower(nmse) : null,
        }
        : this;

    public IEnumerable<(string Name, string? Value)> Summary() =>
    [
        ("Model", $"{Model}, receiver {Receiver}"),
        ("Surface", Surface is { } board ? $"{board.Driver}, {(board.Simulated ? "emulated" : string.IsNullOrEmpty(board.Identity) ? "no serial number" : $"serial {board.Identity}")}, {Elements} elements" : null),
        ("Radio", Radio is { } radio ? $"{radio}, {Blocks} blocks" : null),
        ("Residual", Invariant($"{Residual:G3}")),
        ("Estimated SNR", Db(EstimatedSnrDb)),
        ("EVM", Evm is { } evm ? Invariant($"{100 * evm:F2} %") : null),
        ("Iterations", Iterations > 0 ? $"{Iterations}{(Converged ? "" : ", not converged")}" : null),
        ("Drift", Figures.TryGetValue("driftSpanDeg", out double drift) && drift > 0 ? Invariant($"{drift:F1} degrees, tracked") : null),
        ("Frequencies", Figures.TryGetValue("frequencies", out double count) && count > 1
            ? Invariant($"{count}, {(Figures.TryGetValue("pooledRank", out double rank) ? $"fitted together as {rank} responses" : "each fitted alone")}")
            : null),
        ("Predicted NMSE", Db(PredictedNmseDb)),
        ("On unseen patterns", Db(CheckNmseDb)),
        ("True NMSE", IsTurned ? $"{Db(NmseDb)}; {Aligned}" : Db(NmseDb)),
        ("Known-symbol fit", IsTurned ? null : Db(KnownSymbolNmseDb)),
        ("Symbol errors", Ser is { } ser ? Invariant($"{100 * ser:G3} %") : null),
        ("Payload", Figures.TryGetValue("payloadBytes", out double bytes) ? Invariant($"{bytes} bytes, {Figures["payloadByteErrors"]} wrong") : null),
        ("Decode time", DecodeMicroseconds is { } time ? Invariant($"{time:F1} us") : null),
        ("Trusted", !Trusted ? "NO" : Checked ? "yes, checked" : "not checked"),
        ("Run folder", Folder),
    ];

    public IEnumerable<string[]> Table() => BestPatterns?
        .Select(best => (string[])[Invariant($"{best.AngleDeg}"), Invariant($"{best.Pattern}"), Invariant($"{best.GainDb:F2}")])
        .Prepend(["Receiver (degrees)", "Best pattern", "Gain (dB)"]) ?? [];

    private static string? Db(double? value) => value is null ? null : Invariant($"{value:F1} dB");
}
