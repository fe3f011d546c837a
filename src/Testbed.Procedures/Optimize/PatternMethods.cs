namespace Testbed.Procedures;

/// <summary>The ways to find a pattern on an open bench. Each leaves its data in the folder.</summary>
internal sealed class PatternMethods(Rig rig, BenchLink link, OptimizeSettings aim, RunFolder folder)
{
    private readonly SurfaceInfo _surface = rig.Design.Surface;
    private LinkReadings? _trained;

    /// <summary>The noise of one sample that the latest choice assumed.</summary>
    public double Noise { get; private set; }

    private CancellationToken Cancellation => rig.Job.Cancellation;

    /// <summary>Fits the link to readings, of channels or of powers, until more would not pay.</summary>
    public PatternChoice ByFit(int budget, SeededRandom random)
    {
        // A null is made by measuring on, so part of the budget is kept for that.
        bool silences = aim.Goal == OptimizeGoal.Nulling;
        int training = silences ? budget - (budget / 3) : budget;
        link.Stage = "Training";
        var (fit, readings, gains, pathError) = new LinkTraining(_surface, link, training, Cancellation)
        {
            Thorough = aim.Readings is not null,
            ForNull = silences,
            FellApart = link.SuspectChange,
            Progress = point =>
            {
                link.Stage = FormattableString.Invariant($"Training, {point.GainDb:F1} dB so far");
                rig.Job.GainExpected(point.Readings, point.GainDb);
            },
        }.Run(random);
        _trained = readings;
        var choice = PatternChoice.Of(fit, GoalFor(fit, link.Taken.Average(reading => reading.Noise) * link.Symbols.Search, fit.Unexplained, pathError), pathError, link.Template, Cancellation);
        return choice with { Readings = readings.Count, Gains = [.. silences ? [] : gains, Point(choice, readings.Count)] };
    }

    /// <summary>Plays the experiment's training, and decodes it.</summary>
    /// <param name="firstFrame">The frame in which the training starts.</param>
    public PatternChoice ByEstimate(int firstFrame)
    {
        var (design, template) = (rig.Design, link.Template);
        var training = rig.Train(folder, firstFrame);
        var (arrays, quality) = training.Estimate;
        if (arrays.Find("cascaded") is { } found && !double.IsFinite(found.Energy))
        {
            return new(template with { States = new int[_surface.Elements] })
            {
                Readings = training.Readings,
                Doubts = ["The estimate is not finite, so no pattern was chosen.", .. quality.Doubts],
            };
        }

        // Noise in the estimate lines up with the pattern that is chosen from it; Wiener's factor takes that promise back.
        EstimatedLink[] estimates = Array.ConvertAll(link.Band.Points, point => EstimatedLink.At(arrays, point, _ => { }));
        StateTable TableAt(int i) => design.Calibration.TableAt?.Invoke(link.Band.FrequenciesHz![i]) ?? _surface.Table;
        double error = Decibels.ToPower(Math.Min(quality.PredictedNmseDb ?? -400, 0));
        double scale = Math.Sqrt(design.Calibration.TrueSplit(template.PowerSplit)) / (1 + error);
        var model = LinkModel.OverBand([.. estimates.Select((one, i) => LinkModel.Of(one.Cascaded, one.Direct, TableAt(i)))], _surface.Table);
        var fit = new LinkFit(model with { Paths = model.Paths.Scaled(scale), CanSwitchOff = _surface.CanSwitchOff });
        foreach (int n in design.Calibration.Stuck)
        {
            fit.Link.Paths.Row(n).Clear();
        }

        // Only the rate needs the noise, which the symbols of one more reading show.
        double pathError = error * fit.VaryingPower;
        double noise = aim.Goal == OptimizeGoal.Rate ? link.Glance(template, measurement: true).Noise * link.Symbols.Measurement : 0;
        var goal = GoalFor(fit, noise, 1 / Decibels.ToPower(Math.Clamp(quality.SnrDb ?? 60, -60, 60)), pathError);
        var choice = estimates is [{ Factors: var (h, g) }] && template.Scattering is { } s0
            ? WithFreeScattering(fit, h.Scaled(scale), g, s0.Columns, goal) with { PathError = pathError, Variance = pathError / model.Static.Length }
            : PatternChoice.Of(fit, goal, pathError, template, Cancellation);
        return choice with { Readings = training.Readings, Gains = [Point(choice, training.Readings)], Warnings = quality.Warnings, Doubts = quality.Doubts };
    }

    public PatternChoice ByGreedy()
    {
        int total = aim.Readings ?? GreedySearch.OnePass(_surface.Elements, _surface.Table.States), sign = aim.Goal == OptimizeGoal.Nulling ? -1 : 1;
        long taken = 0;
        int[] states = GreedySearch.Run(_surface.Elements, _surface.Table.States, aim.Readings, tried =>
        {
            rig.Job.Progress(new JobProgress("Searching", Math.Min(++taken, total), total));
            return sign * Vectors.Energy(link.Glance(link.Template with { States = tried }, measurement: false).Channel);
        });
        return new(link.Template with { States = states }) { Readings = taken };
    }

    /// <summary>The choice after measuring around it while that pays; the same choice if it does not.</summary>
    /// <param name="choice">A choice with a model.</param>
    /// <param name="check">How that model did.</param>
    /// <param name="shotsLeft">The readings that may still be taken.</param>
    public PatternChoice Refine(PatternChoice choice, ModelCheck check, Func<int> shotsLeft)
    {
        var (fit, before) = (choice.Fit!, choice.Readings!.Value);
        double noise = check.Readings.Noise * link.Symbols.Measurement / link.Symbols.Search;
        var belief = new LocalBelief(fit, _surface, choice.Pattern.States, Math.Max(check.Error, choice.PathError / 4));
        var goal = choice.Goal is NullGoal ? aim.GoalFor(fit, Noise, 0) : choice.Goal!;
        var search = new LocalSearch(belief, Array.ConvertAll(check.Readings.Chosen, link.AsSearched), noise, goal, link, Cancellation);
        link.Stage = "Refining";
        foreach (int taken in search.Run(shotsLeft))
        {
            choice = choice with
            {
                Pattern = choice.Pattern with { States = [.. belief.States] },
                Exact = choice.Exact && belief.States.AsSpan().SequenceEqual(choice.Pattern.States),
                Channel = belief.Channel,
                Variance = search.Variance,
                Readings = before + taken,
            };
            choice = choice with { Gains = [.. choice.Gains, Point(choice, before + taken)] };
        }

        return choice;
    }

    /// <summary>Stores a fit, and the readings of the last training, once the bench no longer waits for it.</summary>
    public void Write(LinkFit fit, bool trusted)
    {
        double[]? frequency = fit.HasPhase ? link.Band.FrequenciesHz : rig.Settings.FrequencyHz is { } hz ? [hz] : null;
        ArrayFile.Write(folder.Estimate, FitFile.Of(fit with { Link = fit.Link.Unscaled() }, _surface, fit.Link.Points, frequency, trusted));
        if (_trained is not (_, var patterns, _, var hasPhase))
        {
            return;
        }

        // They are stored as they came, at every frequency.
        int points = hasPhase ? link.Band.MeasuredHz?.Count ?? 1 : 1;
        var values = LinkProbe.Rows([.. link.Taken.Select(reading => points > 1 ? reading.Sweep! : reading.Channel)]);
        using var files = new ReadingFiles(folder, hasPhase ? link.Band.MeasuredHz ?? frequency ?? [0] : null, link.PowerUnit);
        foreach (var (k, states) in patterns.Index())
        {
            var response = hasPhase ? new ComplexArray([.. values.Row(k)], points, values.Columns / points / link.Streams, link.Streams) : null;
            files.Add(states, Text(states), response, PowerDb(k), link.Seconds[k], null);
        }

        files.Finish();
        if (!hasPhase)
        {
            CsvOutput.Write(folder.File("powers.csv"), ["pattern", "power (dBm)"], patterns.Select((states, k) => (object?[])[Text(states), PowerDb(k)]));
        }

        _trained = null;
        string Text(int[] states) => PatternFiles.Format(new SurfacePattern(states), _surface);
        double PowerDb(int k) => Decibels.FromPower(Vectors.Energy(values.Row(k)) / points);
    }

    private static GainPoint Point(PatternChoice choice, long readings) => new(readings, choice.Goal is NullGoal silence
        ? Decibels.FromPower((silence.Leak(choice.Channel!) + (choice.Variance * silence.Unwanted.Count(entry => entry))) / silence.MeanLeak(choice.Fit!.Link))
        : choice.Fit!.GainDb(choice.Channel));

    // Where no reading shows the noise, what the model leaves unexplained stands for it.
    private LinkGoal GoalFor(LinkFit fit, double measuredNoise, double unexplained, double pathError)
    {
        double sample = Math.Max(fit.Link.MeanPower * fit.Link.Streams / fit.Link.Static.Length, 1e-290);
        Noise = aim.NoiseDb is { } given ? Decibels.ToPower(given) / fit.Link.Points : measuredNoise > 1e-12 * sample ? measuredNoise : sample * Math.Max(unexplained, 1e-6);
        return aim.GoalFor(fit, Noise, pathError);
    }

    // The matrix can give any phase, so each element holds its strongest state.
    private PatternChoice WithFreeScattering(LinkFit fit, ComplexMatrix h, ComplexMatrix g, int group, LinkGoal goal)
    {
        var table = fit.Link.Table;
        int[] candidates = BalancedPatterns.Spread(table.States, 64);
        int[] states = [.. Enumerable.Range(0, g.Rows).Select(n => candidates.MaxBy(state => Math.Round(table.Coefficient(n, state).Magnitude, 9)))];
        Complex[] held = [.. states.Select((state, n) => table.Coefficient(n, state))];

        // The symmetry is that of the matrix and the states' phases together.
        var incoming = ComplexMatrix.Create(g.Rows, g.Columns, (n, l) => held[n].Magnitude * g[n, l]);
        var search = new ScatteringSearch(fit.Link.Static, h, incoming, group, aim.Reciprocal);
        var blocks = search.Best(goal, Cancellation);
        var sent = ComplexMatrix.Create(g.Rows, group, (n, j) => blocks[n, j] * Complex.FromPolarCoordinates(1, -held[n - (n % group) + j].Phase));
        return new(link.Template with { States = states, Scattering = sent }) { Fit = fit, Goal = goal, Channel = search.Channel(blocks), FreeScattering = true };
    }
}
