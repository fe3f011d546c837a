using Testbed.Storage;
using static System.FormattableString;

namespace Testbed.Bench;

/// <summary>A result in words, for the terminal and the report alike. A row without a value does not apply.</summary>
internal static class RunSummaryRows
{
    public static readonly string[] BestPatternHeader = ["Receiver (degrees)", "Best pattern", "Gain (dB)"];

    public static IEnumerable<(string Name, string? Value)> Of(RunResult result) =>
    [
        ("Model", $"{result.Model}, receiver {result.Receiver}"),
        ("Surface", result.Surface is { } board ? $"{board.Driver}, {(board.Simulated ? "emulated" : $"serial {board.Identity}")}, {result.Elements} elements" : null),
        ("Radio", result.Radio is { } radio ? $"{Describe(radio)}, {result.Blocks} blocks" : null),
        ("Residual", Invariant($"{result.Residual:G3}")),
        ("Estimated SNR", Db(result.EstimatedSnrDb)),
        ("EVM", result.Evm is { } evm ? Invariant($"{100 * evm:F2} %") : null),
        ("Iterations", result.Iterations > 0 ? $"{result.Iterations}{(result.Converged ? "" : ", not converged")}" : null),
        ("Drift", result.Figures.TryGetValue("driftSpanDeg", out double drift) ? Invariant($"{drift:F1} degrees, tracked") : null),
        ("Predicted NMSE", Db(result.PredictedNmseDb)),
        ("True NMSE", IsTurned(result) ? $"{Db(result.NmseDb)}; {Db(result.NmseUpToPhaseDb)} up to a common phase" : Db(result.NmseDb)),
        ("Known-symbol fit", IsTurned(result) ? null : Db(result.KnownSymbolNmseDb)),
        ("Symbol errors", result.Ser is { } ser ? Invariant($"{100 * ser:G3} %") : null),
        ("Payload", result.Figures.TryGetValue("payloadBytes", out double bytes) ? Invariant($"{bytes} bytes, {result.Figures["payloadByteErrors"]} wrong") : null),
        ("Decode time", result.DecodeMicroseconds is { } time ? Invariant($"{time:F1} us") : null),
        ("Trusted", result.Trusted ? "yes" : "NO"),
    ];

    /// <summary>The rows under <see cref="BestPatternHeader"/>.</summary>
    public static IEnumerable<string[]> Of(IEnumerable<BestPattern> patterns) =>
        patterns.Select(best => (string[])[Invariant($"{best.AngleDeg}"), Invariant($"{best.Pattern}"), Invariant($"{best.GainDb:F2}")]);

    // A radio's unknown phase is then most of every error that is not aligned.
    private static bool IsTurned(RunResult result) => result.NmseDb - result.NmseUpToPhaseDb > 1;

    public static string Describe(DeviceIdentity radio) =>
        $"{radio.Driver} ({radio.Identity}{(radio.Simulated && !$"{radio.Driver}{radio.Identity}".Contains("simulated", StringComparison.Ordinal) ? ", simulated" : "")})";

    private static string? Db(double? value) => value is null ? null : Invariant($"{value:F1} dB");
}
