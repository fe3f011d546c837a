using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Storage;

namespace Testbed.Bench;

/// <summary>The content of result.json, and of the JSON that <c>run</c> and <c>decode</c> print. docs/runs.md explains each key.</summary>
internal sealed record RunResult
{
    public string Model { get; init; } = "";

    public string Receiver { get; init; } = "";

    public string? Folder { get; init; }

    public DeviceIdentity? Surface { get; init; }

    public DeviceIdentity? Radio { get; init; }

    public int? Elements { get; init; }

    public int? Blocks { get; init; }

    public bool Trusted { get; init; }

    public double Residual { get; init; }

    public double? EstimatedSnrDb { get; init; }

    public double? Evm { get; init; }

    public double? PredictedNmseDb { get; init; }

    public bool Converged { get; init; }

    public int Iterations { get; init; }

    public double? Ser { get; init; }

    public double? NmseDb { get; init; }

    public double? NmseUpToPhaseDb { get; init; }

    public double? KnownSymbolNmseDb { get; init; }

    public IReadOnlyDictionary<string, double> BoundsDb { get; init; } = new Dictionary<string, double>();

    public IReadOnlyDictionary<string, double> Metrics { get; init; } = new Dictionary<string, double>();

    public IReadOnlyDictionary<string, double> Figures { get; init; } = new Dictionary<string, double>();

    public IReadOnlyList<BestPattern>? BestPatterns { get; init; }

    public double? DecodeMicroseconds { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    public IReadOnlyList<string> Doubts { get; init; } = [];

    public static RunResult Read(RunFolder folder) =>
        JsonBinder.Bind<RunResult>(JsonInput.Read(folder.Result), folder.Result) is { Model.Length: > 0 } result && result.Trusted == (result.Doubts.Count == 0)
            ? result with { Folder = folder.Root }
            : throw new BadInputException($"{folder.Result} is not the result of a run.", $"Work it out again with: testbed decode {folder.Root}");

    /// <summary>What can be said without the truth.</summary>
    public static RunResult Of(Settings settings, ArraySet blocks, Estimate estimate, Findings findings)
    {
        var quality = DriftTracking.Review(blocks, estimate.Quality);
        quality.Warnings.ToList().ForEach(findings.Warn);
        string[] doubts = [.. findings.Doubts, .. quality.Doubts];
        return new RunResult
        {
            Model = settings.Model,
            Receiver = settings.Receiver,
            Trusted = doubts.Length == 0,
            Residual = quality.Residual,
            EstimatedSnrDb = quality.SnrDb,
            Evm = quality.Evm,
            PredictedNmseDb = quality.PredictedNmseDb,
            Converged = quality.Converged,
            Iterations = quality.Iterations,
            Figures = quality.Figures.Concat(findings.Figures).DistinctBy(f => f.Key).ToDictionary(),
            Warnings = [.. findings.Warnings.Except(doubts)],
            Doubts = doubts,
        };
    }

    /// <summary>This result with the error of the channel, where the truth has one of the estimate's shape.</summary>
    public RunResult WithNmse(Estimate estimate, ArraySet truth) => Scores.Channels(MeasurementModel.Named(Model), estimate.Arrays, truth) is var (found, actual)
        ? this with { NmseDb = Decibels.FromPower(Scores.Nmse(found, actual)), NmseUpToPhaseDb = Decibels.FromPower(Scores.NmseUpToPhase(found, actual)) }
        : this;

    /// <summary>This result with the errors against the symbols sent and, on a simulated bench, the truth and the bounds.</summary>
    public RunResult Scored(ExperimentDesign design, Estimate estimate, ArraySet sent, Trial? trial, CancellationToken cancellation)
    {
        var (model, settings) = (design.Model, design.Settings);
        var result = this with { Ser = Scores.SymbolErrorRate(design.Training.Symbols, estimate.Arrays, sent) };
        if (trial is null)
        {
            return result;
        }

        // The models' own metrics and bounds are those of one frequency.
        bool swept = SweptDecoding.IsSwept(trial.Blocks);
        return result.WithNmse(estimate, trial.Truth) with
        {
            KnownSymbolNmseDb = KnownSymbolFit(design, trial, cancellation) is { } fit ? result.WithNmse(fit, trial.Truth).NmseDb : null,
            Metrics = swept ? Metrics : model.Metrics(settings, trial, estimate).ToDictionary(),
            BoundsDb = swept ? BoundsDb : model.Bounds(settings, trial).ToDictionary(b => b.Name, b => Decibels.FromPower(b.Value)),
        };
    }

    private static Estimate? KnownSymbolFit(ExperimentDesign design, Trial trial, CancellationToken cancellation)
    {
        var blocks = trial.BlocksWithSymbols;
        return Decoders.Assess(design.Model.Name, "auto", SweptDecoding.FirstFrequency(blocks), design.Model.Options(design.Settings)).Works
            ? Decoding.Run(design.Settings with { Receiver = "auto" }, blocks, cancellation).Estimate
            : null;
    }
}
