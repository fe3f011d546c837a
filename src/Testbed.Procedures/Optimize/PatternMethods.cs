namespace Testbed.Procedures;

/// <summary>The three ways to find a pattern on an open bench. Each leaves its data in the folder.</summary>
/// <param name="rig">The bench.</param>
/// <param name="probe">Takes the readings.</param>
/// <param name="aim">The goal.</param>
/// <param name="folder">The optimisation's folder.</param>
/// <param name="template">The power split and the scattering matrix of the training, which the chosen pattern keeps.</param>
internal sealed class PatternMethods(Rig rig, LinkProbe probe, OptimizeSettings aim, RunFolder folder, SurfacePattern template)
{
    private const int ReadingsAnElement = 16;
    private readonly SurfaceInfo _surface = rig.Design.Surface;

    /// <summary>The readings of the latest choice.</summary>
    public long Readings { get; private set; }

    /// <summary>The noise of one sample that the latest choice assumed.</summary>
    public double Noise { get; private set; }

    public static int PowerReadings(OptimizeSettings aim, int elements) => aim.Readings ?? Math.Max(ReadingsAnElement * elements, 4 * PowerFit.FewestReadings);

    public static void RequireGoalOfPowers(OptimizeSettings aim)
    {
        if (aim.Goal == OptimizeGoal.Rate || aim.NullUsers.Count + aim.NullAntennas.Count > 0)
        {
            throw new BadInputException("Power readings tell neither the rate nor the users and antennas apart.", "Use the goal power or nulling with no list, or the method estimate with a radio.");
        }
    }

    /// <param name="firstFrame">The frame in which the training starts.</param>
    /// <param name="measuredNoise">The noise of one sample, or 0 where the readings do not show it.</param>
    public PatternChoice ByEstimate(int firstFrame, double measuredNoise)
    {
        var (design, settings) = (rig.Design, rig.Settings);
        var training = rig.Train(folder, firstFrame);
        var (arrays, quality) = training.Estimate;
        Readings = training.Readings;
        if (arrays.Find("cascaded") is { } found && !double.IsFinite(found.Energy))
        {
            return new(template with { States = new int[_surface.Elements] }) { Doubts = ["The estimate is not finite, so no pattern was chosen.", .. quality.Doubts] };
        }

        var estimate = EstimatedLink.Of(arrays, settings.FrequencyHz, _ => { });
        // Noise in the estimate lines up with the pattern that is chosen from it; Wiener's factor takes that promise back.
        double error = Decibels.ToPower(Math.Min(quality.PredictedNmseDb ?? -400, 0));
        double scale = Math.Sqrt(design.Calibration.TrueSplit(template.PowerSplit)) / (1 + error);
        var link = LinkModel.Of(estimate.Cascaded, estimate.Direct, _surface.Table) with { CanSwitchOff = _surface.CanSwitchOff };
        link = link with { Paths = link.Paths.Scaled(scale) };
        foreach (int n in design.Calibration.Stuck)
        {
            link.Paths.Row(n).Clear();
        }

        double sample = Math.Max(link.MeanPower * link.Streams / link.Static.Length, 1e-290);
        Noise = aim.NoiseDb is { } given ? Decibels.ToPower(given) : measuredNoise > 1e-12 * sample ? measuredNoise : sample / Decibels.ToPower(Math.Clamp(quality.SnrDb ?? 60, -60, 60));
        var goal = aim.GoalFor(link, Noise, error);
        var choice = estimate.Factors is var (h, g) && template.Scattering is { } s0
            ? WithFreeScattering(link, h.Scaled(scale), g, s0.Columns, goal)
            : PatternChoice.Of(link, goal, template, rig.Job.Cancellation);
        // A null is no deeper than the estimate is good.
        double? leak = goal is NullGoal { Unwanted: var unwanted } ? choice.Leak + (error * (link with { Static = new Complex[unwanted.Length] }).MeanPower * unwanted.Count(entry => entry) / unwanted.Length) : null;
        return choice with { Leak = leak, Warnings = quality.Warnings, Doubts = quality.Doubts };
    }

    public PatternChoice ByPower(SeededRandom random)
    {
        int[][] patterns = [.. Enumerable.Range(0, PowerReadings(aim, _surface.Elements)).Select(_ => probe.RandomStates(random))];
        var pilots = probe.Pilots(rig.Settings.SymbolsPerBlock);
        double[] powers = [.. probe.ReadAll(patterns.Length, k => template with { States = patterns[k] }, pilots, "Reading powers").Select(reading => Vectors.Energy(probe.Fit(reading, pilots).Channel))];
        Readings = patterns.Length;
        CsvOutput.Write(folder.File("powers.csv"), ["pattern", "power (dBm)"], patterns.Select((states, k) => (object?[])[PatternFiles.Format(new SurfacePattern(states), _surface), Decibels.FromPower(powers[k])]));
        return PatternChoice.OfPowers(patterns, powers, _surface.Table, aim.Goal, template, rig.Job.Cancellation);
    }

    public PatternChoice ByGreedy()
    {
        int total = aim.Readings ?? GreedySearch.OnePass(_surface.Elements, _surface.Table.States);
        Readings = 0;
        return new(template with
        {
            States = GreedySearch.Run(_surface.Elements, _surface.Table.States, total, states =>
            {
                rig.Job.Progress(new JobProgress("Searching", ++Readings, total));
                return aim.Goal == OptimizeGoal.Nulling ? -Read(states) : Read(states);
            }),
        });
    }

    // One reading lasts as long as one block of the training, so that the methods can be compared.
    private double Read(int[] states) => Vectors.Energy(probe.Sound(template with { States = states }, probe.Pilots(rig.Settings.SymbolsPerBlock)).Channel);

    // The matrix can give any phase, so each element holds its strongest state.
    private PatternChoice WithFreeScattering(LinkModel link, ComplexMatrix h, ComplexMatrix g, int group, LinkGoal goal)
    {
        int[] candidates = BalancedPatterns.Spread(link.Table.States, 64);
        int[] states = [.. Enumerable.Range(0, g.Rows).Select(n => candidates.MaxBy(state => Math.Round(link.Table.Coefficient(n, state).Magnitude, 9)))];
        Complex[] held = [.. states.Select((state, n) => link.Table.Coefficient(n, state))];
        // The symmetry is that of the matrix and the states' phases together.
        var search = new ScatteringSearch(link.Static, h, ComplexMatrix.Create(g.Rows, g.Columns, (n, l) => held[n].Magnitude * g[n, l]), group, aim.Reciprocal);
        var blocks = search.Best(goal, rig.Job.Cancellation);
        var sent = ComplexMatrix.Create(g.Rows, group, (n, j) => blocks[n, j] * Complex.FromPolarCoordinates(1, -held[n - (n % group) + j].Phase));
        return PatternChoice.Expecting(template with { States = states, Scattering = sent }, search.Channel(blocks), link, goal) with { FreeScattering = true };
    }
}
