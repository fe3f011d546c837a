using Testbed.Signals;
using Testbed.Storage;
using static System.FormattableString;

namespace Testbed.Bench;

/// <summary>The summary of an optimisation, for the terminal and for its report.</summary>
internal static class OptimizeReport
{
    private const int LongestPatternShown = 300;

    public static IEnumerable<(string Name, string? Value)> Rows(OptimizeResult result)
    {
        static string? Listed(string unit, params (string Name, double? Value)[] values) =>
            string.Join(", ", values.Where(v => v.Value is not null).Select(v => Invariant($"{v.Name} {v.Value:F2}"))) is { Length: > 0 } text ? $"{text} {unit}" : null;
        string method = result.Method switch { OptimizeMethod.Power => "a fit to powers", OptimizeMethod.Greedy => "a greedy search", _ => "a channel estimate" };
        return
        [
            ("Goal", $"{JsonShape.EnumName(result.Goal)}, by {method}{(result.Readings is { } readings ? $" from {readings} readings" : "")}{(result.Exact ? "; exact for that link" : "")}"),
            ("Bench", result.Surface is { } board ? $"{board.Driver} ({board.Identity}){(board.Simulated ? ", emulated" : "")}; radio {result.Radio!.Driver}" : null),
            ("Calibration", (string?)result.Calibration?["path"]),
            ("Power", Listed(result.PowerUnit, ("random", result.RandomPowerDb), ("best logged", result.BestLoggedDb), ("predicted", result.PredictedPowerDb), ("measured", result.MeasuredPowerDb))),
            ("Gain over random", Listed(result.GainUncertaintyDb is { } error ? Invariant($"± {error:F2} dB") : "dB", ("predicted", result.PredictedGainDb), ("measured", result.MeasuredGainDb))),
            ("Rate", Listed("bit/s/Hz", ("random", result.RandomRate), ("predicted", result.PredictedRate), ("measured", result.MeasuredRate))),
            ("Leak", Listed(result.PowerUnit, ("random", result.RandomLeakDb), ("predicted", result.PredictedLeakDb), ("measured", result.MeasuredLeakDb))),
            ("Simulator's truth", Listed(result.PowerUnit == "dB" ? "dB" : "dB of channel gain", ("this pattern", result.TruePowerDb), ("optimum", result.TrueOptimumDb))),
            ("Unexplained", result.Unexplained is { } share ? Invariant($"{100 * share:G3} % of the held-out readings' variation") : null),
            ("Pattern", result.Pattern.Length <= LongestPatternShown || (result.File ?? result.Folder) is null ? result.Pattern : null),
            ("Trusted", result.Trusted ? "yes" : "NO"),
        ];
    }

    /// <param name="folder">The optimisation's folder.</param>
    /// <param name="result">Its latest round.</param>
    /// <param name="design">The settings and the surface.</param>
    /// <param name="randomDb">The power of each random pattern.</param>
    public static void Write(RunFolder folder, OptimizeResult result, ExperimentDesign design, IReadOnlyList<double> randomDb)
    {
        var (settings, surface, unit) = (design.Settings, design.Surface, $"Power ({result.PowerUnit})");
        var page = new ReportPage($"Optimisation: {(settings.Name.Length > 0 ? settings.Name : settings.Model)}");
        page.Verdict("The measurement bears the choice out.", result.Doubts, result.Warnings);
        page.Pairs(Rows(result).Where(row => row.Name != "Pattern"));
        Curve Level(string name, double? power, bool dashed) => new(name, power is { } y ? [new(1, y), new(randomDb.Count, y)] : [], dashed);
        page.Figure("power", "The chosen pattern against random ones", "Each random pattern was read once.", Charts.Lines("Random patterns, from the weakest", unit,
            [new Curve("random", [.. randomDb.Order().Select((y, i) => new CurvePoint(i + 1, y))]), Level("measured", result.MeasuredPowerDb, false), Level("predicted", result.PredictedPowerDb, true)]));
        double Phase(int n) => result.States[n] == SurfacePattern.Off ? double.NaN : double.RadiansToDegrees(surface.Table.Coefficient(n, result.States[n]).Phase);
        page.Figure("pattern", "The chosen states", surface.GroupSize > 1 ? "Seen from the front; the scattering matrix is in pattern.npz." : "Seen from the front.", surface.Table.States <= 16
            ? Charts.Map(surface.Rows, surface.Columns, (r, c) => result.States[(r * surface.Columns) + c], ("Column", "Row", "State"))
            : Charts.Map(surface.Rows, surface.Columns, (r, c) => Phase((r * surface.Columns) + c), ("Column", "Row", "Phase (degrees)"), degrees: true));
        if (result.Rounds.Count > 1)
        {
            Curve Course(string name, Func<TrackingRound, double?> power) => new(name, [.. result.Rounds.Select(round => new CurvePoint(round.Round, power(round) ?? double.NaN))]);
            page.Figure("tracking", "Tracking", "The power at the start and at the end of each round.", Charts.Lines("Round", unit, [Course("end", r => r.PowerDb), Course("start", r => r.HeldPowerDb)]));
        }

        page.Folded("Settings", JsonOutput.ToText(settings));
        page.Write(folder);
    }
}
