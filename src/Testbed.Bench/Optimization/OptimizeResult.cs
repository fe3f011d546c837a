using System.Text.Json.Nodes;
using Testbed.Storage;

namespace Testbed.Bench;

/// <summary>One round of tracking.</summary>
/// <param name="Round">Counted from 1.</param>
/// <param name="Seconds">Since the first round began.</param>
/// <param name="HeldPowerDb">The power under the last round's pattern.</param>
/// <param name="Retrained">Whether a new pattern was chosen.</param>
/// <param name="PowerDb">The power at the end of the round.</param>
/// <param name="Trusted">Whether the pattern now held was beyond doubt when it was chosen.</param>
internal sealed record TrackingRound(int Round, double Seconds, double? HeldPowerDb, bool Retrained, double PowerDb, bool Trusted);

/// <summary>The content of an optimisation's result.json, and of the JSON that <c>optimize</c> prints. docs/optimize.md explains each key.</summary>
internal sealed record OptimizeResult
{
    public OptimizeGoal Goal { get; init; }

    public OptimizeMethod Method { get; init; }

    public bool Trusted { get; init; } = true;

    /// <summary>Whether no other pattern is better for the estimate.</summary>
    public bool Exact { get; init; }

    public string? Folder { get; init; }

    public string? File { get; init; }

    public DeviceIdentity? Surface { get; init; }

    public DeviceIdentity? Radio { get; init; }

    public JsonObject? Calibration { get; init; }

    /// <summary>The blocks or readings that the choice rests on.</summary>
    public long? Readings { get; init; }

    /// <summary>dB of the channel's gain, or dBm for power readings.</summary>
    public string PowerUnit { get; init; } = "dB";

    public double? RandomPowerDb { get; init; }

    public double? PredictedPowerDb { get; init; }

    public double? MeasuredPowerDb { get; init; }

    public double? PredictedGainDb { get; init; }

    public double? MeasuredGainDb { get; init; }

    /// <summary>The standard error of the measured gain, which is mostly that of the random patterns' mean.</summary>
    public double? GainUncertaintyDb { get; init; }

    public double? RandomRate { get; init; }

    public double? PredictedRate { get; init; }

    public double? MeasuredRate { get; init; }

    public double? RandomLeakDb { get; init; }

    public double? PredictedLeakDb { get; init; }

    public double? MeasuredLeakDb { get; init; }

    /// <summary>The share of the readings' variation that a fit to powers failed to predict.</summary>
    public double? Unexplained { get; init; }

    /// <summary>The strongest reading of a log.</summary>
    public double? BestLoggedDb { get; init; }

    /// <summary>The simulator's noiseless power under the chosen pattern.</summary>
    public double? TruePowerDb { get; init; }

    /// <summary>The same under the pattern chosen with the simulator's channel and table.</summary>
    public double? TrueOptimumDb { get; init; }

    /// <summary>The pattern as <c>testbed surface set</c> takes it.</summary>
    public string Pattern { get; init; } = "";

    public IReadOnlyList<int> States { get; init; } = [];

    /// <summary>The latest rounds of tracking; rounds.csv has them all.</summary>
    public IReadOnlyList<TrackingRound> Rounds { get; init; } = [];

    public IReadOnlyList<string> Warnings { get; init; } = [];

    public IReadOnlyList<string> Doubts { get; init; } = [];
}
