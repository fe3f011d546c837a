using static System.FormattableString;

namespace Testbed.Procedures;

/// <summary>The report of an optimisation.</summary>
internal static class OptimizeReport
{
    /// <param name="folder">The optimisation's folder.</param>
    /// <param name="optimum">Its latest round.</param>
    /// <param name="design">The settings and the surface.</param>
    /// <param name="frequenciesHz">Those of a reading, where it has several.</param>
    public static void Write(RunFolder folder, Optimum optimum, Design design, IReadOnlyList<double>? frequenciesHz)
    {
        var (result, settings) = (optimum.Result, design.Settings);
        var page = new ReportPage($"Optimisation: {(settings.Name.Length > 0 ? settings.Name : settings.Model)}");
        page.Verdict("The measurement bears the choice out.", result.Doubts, result.Warnings);
        page.Pairs(result.Summary().Where(row => row.Name != "Pattern"));
        AddGains(page, result);
        AddPowers(page, result, optimum.Readings);
        AddBand(page, optimum.Readings, frequenciesHz);
        AddPattern(page, result, design.Surface);
        AddRounds(page, result);
        AddLink(page, result, optimum.Choice.Fit?.Coupling);
        page.Settings(settings);
        page.Write(folder);
    }

    private static void AddGains(ReportPage page, OptimizeResult result)
    {
        if (result.Gains is not [.., var last])
        {
            return;
        }

        double measured = result.MeasuredLeakDb - result.RandomLeakDb ?? result.MeasuredGainDb!.Value;
        double error = result.MeasuredLeakDb is null ? result.GainUncertaintyDb!.Value : double.NaN;
        string what = result.MeasuredLeakDb is null ? "Gain" : "Leak";
        string source = result.Method == OptimizeMethod.Greedy ? "by its own readings" : "by the last model";
        page.Figure("gains", $"{what} against readings", $"What the best pattern so far was worth, {source}.", Charts.Lines(
            "Readings",
            $"{what} over random patterns (dB)",
            [
                new Curve("expected", [.. result.Gains.Select(point => new CurvePoint(point.Readings, point.GainDb))]),
                new Curve("measured", [new(last.Readings, measured, measured - error, measured + error)]),
            ]));
    }

    private static void AddPowers(ReportPage page, OptimizeResult result, Comparison readings)
    {
        double[] randomDb = [.. readings.Random.Select(reading => Decibels.FromPower(Vectors.Energy(reading.Channel))).Order()];
        Curve Level(string name, double? power, bool dashed) => new(name, power is { } y ? [new(1, y), new(randomDb.Length, y)] : [], dashed);
        page.Figure("power", "The chosen pattern against random ones", "They were read in turn, each random pattern once.", Charts.Lines(
            "Random patterns, from the weakest",
            $"Power ({result.PowerUnit})",
            [
                new Curve("random", [.. randomDb.Select((y, i) => new CurvePoint(i + 1, y))]),
                Level("measured", result.MeasuredPowerDb, false),
                Level("predicted", result.PredictedPowerDb, true),
            ]));
    }

    private static void AddBand(ReportPage page, Comparison readings, IReadOnlyList<double>? frequenciesHz)
    {
        if (frequenciesHz is null)
        {
            return;
        }

        ComplexMatrix ByFrequency(LinkReading[] some) => new ComplexArray(
            [.. some.SelectMany(reading => reading.Sweep!)], some.Length, frequenciesHz.Count, some[0].Sweep!.Length / frequenciesHz.Count).Permute(1, 0, 2).AsMatrix();
        (string, ComplexMatrix)[] channels = [("before: random patterns", ByFrequency(readings.Random)), ("after: the chosen pattern", ByFrequency(readings.Chosen))];
        BandFigures.Response(page, frequenciesHz, channels);
        BandFigures.Delays(page, frequenciesHz, channels);
    }

    private static void AddPattern(ReportPage page, OptimizeResult result, SurfaceInfo surface)
    {
        int State(int row, int column) => result.States[(row * surface.Columns) + column];
        double Phase(int row, int column) => State(row, column) is var state and not SurfacePattern.Off
            ? double.RadiansToDegrees(surface.Table.Coefficient((row * surface.Columns) + column, state).Phase)
            : double.NaN;
        string note = surface.GroupSize > 1 ? "Seen from the front; the scattering matrix is in pattern.npz." : "Seen from the front.";
        page.Figure("pattern", "The chosen states", note, surface.Table.States <= 16
            ? Charts.Map(surface.Rows, surface.Columns, (row, column) => State(row, column), ("Column", "Row", "State"))
            : Charts.Map(surface.Rows, surface.Columns, Phase, ("Column", "Row", "Phase (degrees)"), degrees: true));
    }

    private static void AddRounds(ReportPage page, OptimizeResult result)
    {
        Curve Course(string name, Func<TrackingRound, double?> power) =>
            new(name, [.. result.Rounds.Select(round => new CurvePoint(round.Round, power(round) ?? double.NaN))]);
        if (result.Rounds.Count > 1)
        {
            page.Figure("tracking", "Tracking", "The power at the start and at the end of each round.", Charts.Lines(
                "Round", $"Power ({result.PowerUnit})", [Course("end", round => round.PowerDb), Course("start", round => round.HeldPowerDb)]));
        }
    }

    private static void AddLink(ReportPage page, OptimizeResult result, Neighbours? coupling)
    {
        if (coupling is not null)
        {
            double StrengthDb(int row, int column) => Neighbours.Offsets.ToList().IndexOf((row - Neighbours.Reach, column - Neighbours.Reach)) is >= 0 and var term
                ? Math.Max(-50, Decibels.FromPower(Math.Pow(coupling.Strength(term), 2)))
                : double.NaN;
            page.Figure("coupling", "The coupling measured", "Between the element in the middle and each of its neighbours.", Charts.Map(
                Neighbours.Side, Neighbours.Side, StrengthDb, ("Column", "Row", "Coupling (dB)")));
        }

        if (result.Waves.Count > 0)
        {
            page.Heading("The directions found");
            page.Paragraph("The surface sees only the sum of a wave's two directions. The angles are those of one end if the other is at broadside."
                + (result.Method == OptimizeMethod.Power ? " From powers on a 1-bit surface, all signs may be reversed." : ""));
            page.Table(
                ["Share of the power (dB)", "Azimuth (°)", "Elevation (°)", "Turn a column (°)", "Turn a row (°)"],
                result.Waves.Select(wave => new[] { wave.ShareDb, wave.AzimuthDeg, wave.ElevationDeg, wave.AcrossDeg, wave.DownDeg }
                    .Select(value => value is null ? "none" : Invariant($"{value:F1}"))));
        }
    }
}
