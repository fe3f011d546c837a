using Spectre.Console;
using Testbed.Bench;
using Testbed.Storage;

namespace Testbed.Host;

/// <summary>The result of <c>run</c>, <c>resume</c> and <c>decode</c>.</summary>
internal static class RunSummary
{
    public static Outcome Of(RunResult result, string? written = null) =>
        Outcome.Of(result, console => Show(console, result, written)) with { Problems = result.Doubts };

    private static void Show(IAnsiConsole console, RunResult result, string? written)
    {
        console.WritePairs(
        [
            ("Model", $"{result.Model}, receiver {result.Receiver}"),
            ("Surface", result.Surface is { } board ? $"{Describe(board, "emulated")}, {result.Elements} elements" : null),
            ("Radio", result.Radio is { } radio ? $"{Describe(radio, "simulated")}, {result.Blocks} blocks" : null),
            ("Residual", $"{result.Residual:G3}"),
            ("Estimated SNR", Db(result.EstimatedSnrDb)),
            ("EVM", result.Evm is { } evm ? $"{100 * evm:F2} %" : null),
            ("Iterations", result.Iterations > 0 ? $"{result.Iterations}{(result.Converged ? "" : ", not converged")}" : null),
            ("Predicted NMSE", Db(result.PredictedNmseDb)),
            ("True NMSE", Db(result.NmseDb) + (result.NmseDb - result.NmseUpToPhaseDb > 0.5 ? $" ({Db(result.NmseUpToPhaseDb)} up to a common phase)" : null) is { Length: > 0 } nmse ? nmse : null),
            ("Known-symbol fit", Db(result.KnownSymbolNmseDb)),
            ("Symbol errors", result.Ser is { } ser ? $"{100 * ser:G3} %" : null),
            ("Payload", result.Figures.TryGetValue("payloadBytes", out double bytes) ? $"{bytes} bytes, {result.Figures["payloadByteErrors"]} wrong" : null),
            ("Decode time", result.DecodeMicroseconds is { } time ? $"{time:F1} us" : null),
            ("Trusted", result.Trusted ? "yes" : "NO"),
            ("Run folder", result.Folder),
            ("Estimate", written),
        ]);
        if (result.BestPatterns is { } best)
        {
            console.WriteTable(["Receiver (degrees)", "Best pattern", "Gain (dB)"], best.Select(b => (string[])[$"{b.AngleDeg}", $"{b.Pattern}", $"{b.GainDb:F2}"]));
        }
    }

    private static string Describe(DeviceIdentity device, string standIn) =>
        $"{device.Driver} ({device.Identity}){(device.Simulated && device.Driver != standIn ? $", {standIn}" : "")}";

    private static string? Db(double? value) => value is null ? null : $"{value:F1} dB";
}
