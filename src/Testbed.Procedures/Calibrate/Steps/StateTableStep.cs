using System.ComponentModel.DataAnnotations;

namespace Testbed.Procedures;

/// <summary>The coefficient of each state, checked on random patterns that the fit has not seen.</summary>
internal record StateTableStep : CalibrationStep
{
    private const double UselessDb = -6, RoundingDb = -100;

    /// <summary>Whether each element gets a table of its own.</summary>
    public bool PerElement { get; init; }

    /// <summary>The most states to measure; on a board with more, those between are interpolated.</summary>
    [Range(4, 256)]
    public int States { get; init; } = 16;

    /// <summary>What fixes the table's zero: nominal, off or circle.</summary>
    public TableOrigin Origin { get; init; }

    /// <summary>Whether to fit a table at each frequency of a network analyser's sweep.</summary>
    public bool OverFrequency { get; init; }

    /// <summary>How often each pattern is played.</summary>
    [Range(1, 1000)]
    public int Repeats { get; init; } = 1;

    /// <summary>The number of unseen patterns that check the table.</summary>
    [Range(8, 100_000)]
    public int CheckPatterns { get; init; } = 64;

    public override IReadOnlyList<string> FigureNames =>
        ["phaseErrorDeg", "gainErrorDb", "uncertaintyDeg", "predictionErrorDb", "nominalPredictionErrorDb", "improvementDb"];

    public override string? Obstacle(Design design) =>
        Origin == TableOrigin.Off && !design.Surface.CanSwitchOff ? "the origin 'off' needs a surface that can be switched off"
        : Origin == TableOrigin.Circle && design.Surface.Table.States < 4 ? "the origin 'circle' needs four states or more"
        : OverFrequency && design.Radio.SweepPoints is null ? "a table over frequency needs a network analyser (radio.driver scpi)"
        : PerElement && (long)design.Surface.Elements * design.Surface.Table.States > CalibratedTable.MostExpanded ? $"a table for each element is limited to {CalibratedTable.MostExpanded:N0} elements times states"
        : null;

    public override long Readings(SurfaceInfo surface) => (Repeats * BalancedPatterns.Size(surface.Elements, Levels(surface).Length)) + CheckPatterns;

    public override void Measure(StepBench bench)
    {
        var surface = bench.Surface;
        double?[] frequencies = OverFrequency ? [.. bench.Rig.Engine.FrequenciesHz!.Select(f => (double?)f)] : [bench.Calibration.FrequencyHz];
        var design = new BalancedPatterns(surface.Elements, Levels(surface), Repeats, bench.Random);
        int[] states = [.. design.Levels.Where(state => state != SurfacePattern.Off)];
        CalibratedTable.RequireSize(Name, frequencies.Length, PerElement ? surface.Elements : 1, states.Length, surface.Table.States);
        SurfacePattern[] unseen = [.. Enumerable.Range(0, CheckPatterns).Select(_ => bench.RandomPattern())];
        SurfacePattern Pattern(int k) => k < design.Count ? new(design.States(k)) : unseen[k - design.Count];
        var readings = OverFrequency
            ? LinkProbe.Rows([.. bench.Probe.ReadAll(design.Count + CheckPatterns, Pattern, bench.Pilots, bench.Stage).Select(reading => reading.Channel(bench.Pilots))])
            : bench.Probe.SoundAll(design.Count + CheckPatterns, Pattern, bench.Pilots, bench.Stage);

        int width = readings.Columns / frequencies.Length;
        int carrier = bench.Calibration.FrequencyHz is { } wanted ? Enumerable.Range(0, frequencies.Length).MinBy(f => Math.Abs(frequencies[f]!.Value - wanted)) : frequencies.Length / 2;
        ComplexMatrix Part(int f, int first, int count) => ComplexMatrix.Create(count, width, (k, d) => readings[first + k, (f * width) + d]);
        var responses = new ElementResponses(design, Part(carrier, 0, design.Count));
        if (!(PerElement ? StuckElementsStep.Resolves(bench, responses) : bench.Hears(responses)))
        {
            return;
        }

        int[] silent = PerElement ? responses.Silent(Decibels.ToPower(StuckElementsStep.DefaultStuckDb)) : [];
        StateTableFit[] fits = [.. frequencies.Select((_, f) => StateTableFit.Of(f == carrier ? responses : new ElementResponses(design, Part(f, 0, design.Count)), surface.Table, Origin, PerElement, silent))];
        var table = new CalibratedTable
        {
            Created = DateTimeOffset.UtcNow,
            Origin = JsonShape.EnumName(Origin),
            States = states,
            Rows = [.. fits.SelectMany((fit, f) => Enumerable.Range(0, fit.Coefficients.Rows).Select(n => CalibratedRow.Of(frequencies[f], PerElement ? n + 1 : null, [.. states.Select((_, i) => Gain(fit, n, i))]))).OrderBy(row => row.FrequencyHz)],
        };
        // A residual reflection that was measured against another table no longer holds.
        bench.Calibration = bench.Calibration with { Table = table, OffReflection = null };
        Compare(bench, fits[carrier], states, silent);
        Check(bench, responses, table.At(frequencies[carrier]), unseen, Part(carrier, design.Count, CheckPatterns));
        if (surface.Table.States == 2 && Origin == TableOrigin.Nominal)
        {
            bench.Notes.Add("Any two states look alike from the air, so a 1-bit table stays the nominal one; it predicts as well as the true one.");
        }
    }

    private static MeasuredGain Gain(StateTableFit fit, int row, int level) => MeasuredGain.Of(fit.Coefficients[row, level], fit.Uncertainties[(row * fit.Coefficients.Columns) + level]);

    private static void Compare(StepBench bench, StateTableFit fit, int[] states, int[] silent)
    {
        var entries = Enumerable.Range(0, fit.Coefficients.Rows).Except(silent)
            .SelectMany(n => states.Select((state, i) => (Found: Gain(fit, n, i), Nominal: bench.Surface.Table.Coefficient(n, state))))
            .Where(entry => entry.Nominal != 0).ToList();
        bench.Figures["phaseErrorDeg"] = entries.Max(entry => Math.Abs(double.RadiansToDegrees((entry.Found.Value / entry.Nominal).Phase)));
        bench.Figures["gainErrorDb"] = entries.Max(entry => Math.Abs(entry.Found.GainDb - Decibels.FromPower(entry.Nominal.Power())));
        // Half of a complex error's variance lies across the coefficient.
        bench.Figures["uncertaintyDeg"] = double.RadiansToDegrees(Math.Sqrt(entries.Sum(entry => Math.Pow(entry.Found.Uncertainty!.Value, 2) / 2) / entries.Sum(entry => entry.Found.Value.Power())));
    }

    private static void Check(StepBench bench, ElementResponses responses, StateTable measured, SurfacePattern[] unseen, ComplexMatrix readings)
    {
        double spread = Enumerable.Range(0, unseen.Length).Sum(k => Vectors.DistanceSquared(readings.Row(k), responses.Mean));
        double ErrorDb(StateTable table)
        {
            var link = StateTableFit.Link(responses, (n, level) => table.Coefficient(n, responses.Design.Levels[level])) with { Table = table };
            return Decibels.FromPower(unseen.Select((pattern, k) => Vectors.DistanceSquared(link.Channel(pattern.States), readings.Row(k))).Sum() / spread);
        }

        double errorDb = bench.Figures["predictionErrorDb"] = ErrorDb(measured), nominalDb = bench.Figures["nominalPredictionErrorDb"] = ErrorDb(bench.Surface.Table);
        bench.Figures["improvementDb"] = nominalDb - errorDb;
        bench.Require(errorDb < UselessDb, $"The table predicts unseen patterns only to {errorDb:F1} dB. Check the settling time and the drift, or set 'perElement' or more 'states'.");
        if (errorDb > Math.Max(nominalDb + 1, RoundingDb))
        {
            bench.Notes.Add("The nominal table predicts better than this one, which holds mostly noise. Raise 'repeats' or 'symbols', or use no table.");
        }
    }

    private int[] Levels(SurfaceInfo surface) =>
        [.. BalancedPatterns.Spread(surface.Table.States, States), .. Origin == TableOrigin.Off ? [SurfacePattern.Off] : Array.Empty<int>()];
}
