namespace Testbed.Procedures;

/// <summary>Optimises once or, with <c>optimize.track</c>, round after round: it watches the link, follows it, and trains again if it must.</summary>
internal sealed class LinkTracking(Rig rig, RunFolder folder, OptimizeSettings aim)
{
    private const int RoundsInResult = 1000, Glances = 2;
    private readonly LinkOptimization _loop = new(rig, folder, aim);
    private TrackingRound[] _rounds = [];

    // The power after the last training, and after the last change of pattern.
    private double _trainedDb, _expectedDb;

    // A null does not survive a move, so it is always made afresh.
    private bool CanFollow => _loop.Fits && aim.Goal != OptimizeGoal.Nulling && aim.RetrainDb > 0;

    public OptimizeResult Run()
    {
        var now = Train(0);
        try
        {
            now = Keep(now, 1, 0, null, changed: true);
            for (int round = 1; aim.Track && round != aim.Rounds; round++)
            {
                rig.Engine.Hold(now.Choice.Pattern, TimeSpan.FromMilliseconds(aim.IntervalMs));
                now = Round(now, round);
            }

            rig.Engine.Leave(now.Choice.Pattern);
            return now.Result;
        }
        finally
        {
            // Tracking usually ends by an interruption, and gets its report then.
            OptimizeReport.Write(folder, now, rig.Design, _loop.Link.Band.MeasuredHz);
        }
    }

    private Optimum Train(int round)
    {
        var optimum = _loop.Optimise(round);
        _trainedDb = _expectedDb = optimum.Result.MeasuredLeakDb ?? optimum.Result.MeasuredPowerDb!.Value;
        return optimum;
    }

    private Optimum Round(Optimum last, int round)
    {
        long before = rig.Engine.Readings;
        rig.Engine.NewChannel();
        _loop.Begin(round);
        var held = last.Readings with { Chosen = Watch(last.Choice, CanFollow ? Glances : last.Readings.Chosen.Length) };
        double heldDb = Decibels.FromPower(held.Gain(null, null).Chosen), levelDb = Decibels.FromPower(held.Gain(_loop.Unwanted, null).Chosen);

        // Following is cheap, so a far smaller change sets it off than does a training.
        var now = last;
        bool lost = !last.Result.Trusted || (!CanFollow && Math.Abs(levelDb - _expectedDb) >= aim.RetrainDb);
        if (!lost && CanFollow && Math.Abs(levelDb - _expectedDb) >= aim.RetrainDb / 4)
        {
            now = Follow(last, held.Chosen, round);
            _expectedDb = ReferenceEquals(now, last) ? heldDb : now.Result.MeasuredPowerDb!.Value;
            lost = !now.Result.Trusted || _expectedDb < _trainedDb - (2 * aim.RetrainDb);
        }

        now = lost ? Train(round) : now;
        return Keep(now, round + 1, before, heldDb, changed: !ReferenceEquals(now, last));
    }

    private LinkReading[] Watch(PatternChoice choice, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => _loop.Link.Glance(choice.Pattern, measurement: true))];

    // The pattern that a few readings lead to, if it proves better than the one that is held.
    private Optimum Follow(Optimum last, LinkReading[] held, int round)
    {
        var (link, surface, goal) = (_loop.Link, rig.Design.Surface, last.Choice.Goal!);
        int count = Math.Max(4, link.ShotsWithin(aim.RoundReadings - (2 * Glances)));
        int[][] patterns = [.. TrainingPatterns.Orthogonal(surface, new SeededRandom(rig.Settings.Seed).Fork("follow", round)).Take(count)];
        link.Stage = "Following";
        LinkReading[] readings = link.Read(patterns);
        var fit = LinkFollowing.Next(last.Choice.Fit!, LinkReading.Together(surface, new(patterns), readings, link), rig.Job.Cancellation);
        var choice = PatternChoice.Of(fit, goal, last.Choice.PathError, link.Template, rig.Job.Cancellation) with
        {
            Readings = count,
            Gains = last.Choice.Gains,
        };
        LinkReading[] chosen = Watch(choice, Glances);
        return chosen.Sum(reading => goal.Score(reading.Channel)) > held.Sum(reading => goal.Score(reading.Channel))
            ? _loop.Conclude(choice, new Comparison(patterns, readings, chosen), null)
            : last;
    }

    private Optimum Keep(Optimum now, int number, long readingsBefore, double? heldDb, bool changed)
    {
        if (!aim.Track)
        {
            return now;
        }

        var result = changed ? now.Result : _loop.Scored(now.Result, now.Choice);
        var round = new TrackingRound(number, rig.Engine.Seconds, heldDb, changed, changed ? result.MeasuredPowerDb!.Value : heldDb!.Value, result.Trusted)
        {
            Readings = rig.Engine.Readings - readingsBefore,
            TrueLossDb = result.TrueOptimumDb - result.TruePowerDb,
        };
        _rounds = [.. _rounds.TakeLast(RoundsInResult - 1), round];
        string text = CsvOutput.ToText(
            ["round", "seconds", "heldPowerDb", "retrained", "powerDb", "trusted", "readings"],
            [[round.Round, round.Seconds, round.HeldPowerDb, round.Retrained, round.PowerDb, round.Trusted, round.Readings]]);
        using (var file = new StreamWriter(folder.File("rounds.csv"), append: number > 1))
        {
            file.Write(number == 1 ? text : text[(text.IndexOf('\n') + 1)..]);
        }

        rig.Job.Logger.LogInformation("Round {Round}: {Power:F2} {Unit}, {Action}", number, round.PowerDb, result.PowerUnit, changed ? "new pattern" : "pattern kept");
        result = result with { Rounds = _rounds };
        AtomicFile.WriteText(folder.Result, JsonOutput.ToText(result));
        return now with { Result = result };
    }
}
