namespace Testbed.Procedures;

/// <summary>Closes the loop: measures random patterns, chooses the best one, applies it, measures it, and leaves it on.</summary>
internal sealed class LinkOptimization
{
    private const int RoundsInResult = 1000, LeastSymbols = 16;

    // A null that is not this much below the random patterns' leak has not worked.
    private const double LeastNullDb = 3;
    private readonly Rig _rig;
    private readonly RunFolder _folder;
    private readonly OptimizeSettings _aim;
    private readonly LinkProbe _probe;
    private readonly PatternMethods _methods;
    private readonly OptimizeMethod _method;
    private readonly SurfacePattern _template;
    private readonly ComplexMatrix _pilots;
    private readonly bool[] _unwanted;
    private readonly int _framesARound;
    private TrackingRound[] _rounds = [];
    private double[] _randomDb = [];

    public LinkOptimization(Rig rig, RunFolder folder, OptimizeSettings aim)
    {
        var (settings, training) = (rig.Settings, rig.Design.Training);
        (_rig, _folder, _aim, _probe) = (rig, folder, aim, new LinkProbe(rig));
        _method = aim.MethodFor(rig.Design.Radio);
        _unwanted = _method == OptimizeMethod.Estimate
            ? _aim.Unwanted(settings.ReceiveAntennas, settings.TransmitAntennas)
            : [.. Enumerable.Repeat(true, settings.ReceiveAntennas * settings.TransmitAntennas)];
        _template = training.Pattern(0) with { Combiner = null };
        _methods = new PatternMethods(rig, _probe, aim, folder, _template);
        _pilots = _probe.Pilots(SymbolsPerReading(settings));
        _framesARound = training.Frame(training.BlockCount - 1) + 1;
    }

    public static int SymbolsPerReading(ExperimentSettings settings) => Math.Max(LeastSymbols, 4 * settings.TransmitAntennas);

    /// <summary>Optimises once or, with <c>optimize.track</c>, round after round.</summary>
    public OptimizeResult Rounds()
    {
        var (choice, result) = Optimise(0);
        result = Keep(result, new TrackingRound(1, _rig.Engine.Seconds, null, true, result.MeasuredPowerDb!.Value, result.Trusted));
        try
        {
            for (int round = 1; _aim.Track && round != _aim.Rounds; round++)
            {
                _rig.Engine.Hold(choice.Pattern, TimeSpan.FromMilliseconds(_aim.IntervalMs));
                var held = MeasureAt(round, _aim.Repeats, "Watching", _ => choice.Pattern);
                double change = _aim.Goal == OptimizeGoal.Nulling ? held.PowerOn(_unwanted) - result.MeasuredLeakDb!.Value : held.PowerDb - result.MeasuredPowerDb!.Value;
                bool retrain = !result.Trusted || Math.Abs(change) >= _aim.RetrainDb;
                (choice, result) = retrain ? Optimise(round) : (choice, result);
                result = Keep(result, new TrackingRound(round + 1, _rig.Engine.Seconds, held.PowerDb, retrain, retrain ? result.MeasuredPowerDb!.Value : held.PowerDb, result.Trusted));
            }

            _rig.Engine.Leave(choice.Pattern);
            return result;
        }
        finally
        {
            // Tracking usually ends by an interruption, and gets its report then.
            OptimizeReport.Write(_folder, result, _rig.Design, _randomDb);
        }
    }

    private OptimizeResult Keep(OptimizeResult result, TrackingRound round)
    {
        if (_aim.Track)
        {
            _rounds = [.. _rounds.TakeLast(RoundsInResult - 1), round];
            string text = CsvOutput.ToText(["round", "seconds", "heldPowerDb", "retrained", "powerDb", "trusted"], [[round.Round, round.Seconds, round.HeldPowerDb, round.Retrained, round.PowerDb, round.Trusted]]);
            using var file = new StreamWriter(_folder.File("rounds.csv"), append: round.Round > 1);
            file.Write(round.Round == 1 ? text : text[(text.IndexOf('\n') + 1)..]);
            _rig.Job.Logger.LogInformation("Round {Round}: {Power:F2} {Unit}, {Action}", round.Round, round.PowerDb, result.PowerUnit, round.Retrained ? "new pattern" : "pattern kept");
            result = result with { Rounds = _rounds };
            AtomicFile.WriteText(_folder.Result, JsonOutput.ToText(result));
        }

        return result;
    }

    private MeasuredLink MeasureAt(int round, int count, string stage, Func<int, SurfacePattern> pattern)
    {
        _probe.Frame = (int)Math.Min(int.MaxValue / 2, ((round + 1L) * _framesARound) - 1);
        return new(_probe.Each(count, stage, k => _probe.Sound(pattern(k), _pilots)), _pilots.Columns);
    }

    private (PatternChoice Choice, OptimizeResult Result) Optimise(int round)
    {
        var draws = new SeededRandom(_rig.Settings.Seed).Fork("optimize", round);
        var random = MeasureAt(round, _aim.RandomPatterns, "Random patterns", _ => _template with { States = _probe.RandomStates(draws) });
        var choice = _method switch
        {
            OptimizeMethod.Estimate => _methods.ByEstimate(_probe.Frame + 1 - _framesARound, random.Noise),
            OptimizeMethod.Power => _methods.ByPower(draws),
            _ => _methods.ByGreedy(),
        };
        var chosen = MeasureAt(round, _aim.Repeats, "Chosen pattern", _ => choice.Pattern);
        _randomDb = [.. random.Soundings.Select(sounding => Decibels.FromPower(Vectors.Energy(sounding.Channel)))];
        choice.Write(_folder.File("pattern.npz"), _rig.Design.Surface);
        choice.Write(_folder.File("pattern.txt"), _rig.Design.Surface);
        choice.Warnings.ToList().ForEach(_rig.Findings.Warn);
        var rate = _aim.Goal == OptimizeGoal.Rate && _methods.Noise > 0 ? new RateGoal(_rig.Settings.TransmitAntennas, _methods.Noise) : null;
        var truth = _aim.Goal == OptimizeGoal.Power ? _rig.Scorer?.Power(choice.Pattern, choice.FreeScattering, _probe.Frame, findOptimum: true) : null;
        var result = choice.Predicted(_aim.Goal, _method, _rig.Design.Surface) with
        {
            Folder = _folder.Root,
            Surface = _rig.SurfaceIdentity,
            Radio = _rig.RadioIdentity,
            Calibration = _rig.Design.Calibration.Identity,
            Readings = _methods.Readings,
            PowerUnit = _probe.PowerUnit,
            RandomPowerDb = random.PowerDb,
            MeasuredPowerDb = chosen.PowerDb,
            MeasuredGainDb = chosen.PowerDb - random.PowerDb,
            GainUncertaintyDb = Decibels.FromPower(1 + double.Hypot(random.RelativeError, chosen.RelativeError)),
            RandomRate = rate is null ? null : random.Rate(rate),
            MeasuredRate = rate is null ? null : chosen.Rate(rate),
            RandomLeakDb = _aim.Goal == OptimizeGoal.Nulling ? random.PowerOn(_unwanted) : null,
            MeasuredLeakDb = _aim.Goal == OptimizeGoal.Nulling ? chosen.PowerOn(_unwanted) : null,
            TruePowerDb = truth?.PowerDb,
            TrueOptimumDb = truth?.OptimumDb,
            Warnings = [.. _rig.Findings.Warnings],
        };
        string[] doubts = [.. _rig.Findings.Doubts, .. choice.Doubts, .. Disappointments(result)];
        return (choice, result with { Trusted = doubts.Length == 0, Doubts = doubts });
    }

    private IEnumerable<string> Disappointments(OptimizeResult result)
    {
        const string Cure = "Calibrate the board, check its settling time and bit order, and keep the room still; `testbed doctor` checks the bench.";
        if (result.MeasuredLeakDb > result.RandomLeakDb - LeastNullDb)
        {
            yield return $"The null is only {result.RandomLeakDb - result.MeasuredLeakDb:F1} dB below random patterns; the static path may be stronger than the surface. {Cure}";
        }

        if (_aim.Goal == OptimizeGoal.Power ? result.MeasuredGainDb <= result.GainUncertaintyDb : result.MeasuredRate <= result.RandomRate)
        {
            yield return $"The chosen pattern is no better than random ones. {Cure}";
        }

        if (_aim.Goal != OptimizeGoal.Nulling && result.MeasuredPowerDb - result.PredictedPowerDb is { } excess && Math.Abs(excess) > _aim.ToleranceDb)
        {
            yield return $"The measured power is {Math.Abs(excess):F1} dB {(excess > 0 ? "above" : "below")} the prediction. {Cure}";
        }
    }
}
