using System.Diagnostics;
using Microsoft.Extensions.Logging;
using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Signals;
using Testbed.Storage;

namespace Testbed.Bench;

/// <summary>Closes the loop: measures random patterns, chooses the best one, applies it, measures it, and leaves it on.</summary>
internal sealed class LinkOptimization
{
    private const int RoundsInResult = 1000, LeastSymbols = 16;
    private const string SettingsName = "optimization.json";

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

    private LinkOptimization(Rig rig, RunFolder folder)
    {
        var (settings, training) = (rig.Settings, rig.Design.ModelTraining);
        (_rig, _folder, _aim, _probe) = (rig, folder, settings.Optimize, new LinkProbe(rig, rig.Design.Training.BlockCount));
        _method = _aim.Method != OptimizeMethod.Auto ? _aim.Method : _probe.Meter is null ? OptimizeMethod.Estimate : OptimizeMethod.Power;
        if (_method == OptimizeMethod.Estimate && _probe.Meter is not null)
        {
            throw new BadInputException("This instrument reads power and no phase, which an estimate needs.", "Use the method power or greedy.");
        }

        if (_method != OptimizeMethod.Estimate)
        {
            PatternMethods.RequireGoalOfPowers(_aim);
        }

        if (_method == OptimizeMethod.Estimate && _aim.Readings is not null)
        {
            rig.Findings.Warn("optimize.readings has no effect on the method estimate; blocks sets the length of its training.");
        }

        if (!_aim.Track && _aim.Rounds is not null)
        {
            rig.Findings.Warn("optimize.rounds has no effect without --track.");
        }

        if (_method == OptimizeMethod.Power)
        {
            PowerFit.RequireSize(PatternMethods.PowerReadings(_aim, rig.Design.Surface.Elements), rig.Design.Surface.Elements);
        }

        _unwanted = _method == OptimizeMethod.Estimate
            ? _aim.Unwanted(settings.ReceiveAntennas, settings.TransmitAntennas)
            : [.. Enumerable.Repeat(true, settings.ReceiveAntennas * settings.TransmitAntennas)];
        _template = training.Pattern(0) with { Combiner = null };
        _methods = new PatternMethods(rig, _probe, folder, _template);
        _pilots = _probe.Pilots(SymbolsPerReading(settings));
        _framesARound = training.Frame(training.BlockCount - 1) + 1;
    }

    public static int SymbolsPerReading(Settings settings) => Math.Max(LeastSymbols, 4 * settings.TransmitAntennas);

    /// <summary>Optimises once or, with <c>optimize.track</c>, round after round; <paramref name="outputFolder"/> null takes a new one under the run folder.</summary>
    public static OptimizeResult Run(Settings settings, string? outputFolder, JobContext job)
    {
        settings = WithStaticPath(ExperimentDesign.Resolve(settings));
        var folder = outputFolder is null ? RunFolder.Fresh(settings.RunFolder, "optimization") : new RunFolder(outputFolder);
        // An optimisation that stopped before its first result holds nothing to keep, so it may start again in place.
        if (!File.Exists(folder.File(SettingsName)))
        {
            folder.RequireUnused();
        }
        else if (File.Exists(folder.Result))
        {
            throw new BadInputException($"{folder.Root} already holds an optimisation, which is never overwritten.", "Choose another --out.");
        }

        bool estimates = settings.Optimize.Method is OptimizeMethod.Estimate or OptimizeMethod.Auto && RadioDriver.Named(settings.Radio.Driver) is not ScpiDriver;
        using var rig = estimates ? ExperimentRun.Open(settings, null, job) : Rig.Open(settings, job);
        var loop = new LinkOptimization(rig, folder);
        folder.Create();
        AtomicFile.WriteText(folder.File(SettingsName), JsonOutput.ToText(settings));
        using var log = job.LogTo(folder.Log);
        var result = loop.Rounds();
        rig.KeepPattern = true;
        return result;
    }

    // The best pattern depends on the path beside the surface, so it is estimated wherever the design is ours to choose.
    private static Settings WithStaticPath(Settings settings) =>
        settings is { Model: "ris" or "bd-ris", Receiver: "auto" or "pilot-ls", Blocks: null, Schedule: { Path: null, Kind: not ScheduleKind.Identity }, Ris.OffBlocks: null or 0 } ? settings with { StaticPath = true } : settings;

    private OptimizeResult Rounds()
    {
        var clock = Stopwatch.StartNew();
        var (choice, result) = Optimise(0);
        result = Keep(result, new TrackingRound(1, clock.Elapsed.TotalSeconds, null, true, result.MeasuredPowerDb!.Value, result.Trusted));
        try
        {
            for (int round = 1; _aim.Track && round != _aim.Rounds; round++)
            {
                _probe.Hold(choice.Pattern, TimeSpan.FromMilliseconds(_aim.IntervalMs));
                var held = MeasureAt(round, _aim.Repeats, "Watching", _ => choice.Pattern);
                double change = _aim.Goal == OptimizeGoal.Nulling ? held.PowerOn(_unwanted) - result.MeasuredLeakDb!.Value : held.PowerDb - result.MeasuredPowerDb!.Value;
                bool retrain = !result.Trusted || Math.Abs(change) >= _aim.RetrainDb;
                (choice, result) = retrain ? Optimise(round) : (choice, result);
                result = Keep(result, new TrackingRound(round + 1, clock.Elapsed.TotalSeconds, held.PowerDb, retrain, retrain ? result.MeasuredPowerDb!.Value : held.PowerDb, result.Trusted));
            }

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
            File.AppendAllText(_folder.File("rounds.csv"), round.Round == 1 ? text : text[(text.IndexOf('\n') + 1)..]);
            _rig.Job.Logger.LogInformation("Round {Round}: {Power:F2} {Unit}, {Action}", round.Round, round.PowerDb, result.PowerUnit, round.Retrained ? "new pattern" : "pattern kept");
        }

        result = result with { Rounds = _rounds };
        AtomicFile.WriteText(_folder.Result, JsonOutput.ToText(result));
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
        var truth = _aim.Goal == OptimizeGoal.Power ? TrueLink.Of(_rig, choice, _probe.Frame) : null;
        var result = choice.Predicted(_aim.Goal, _method, _rig.Design.Surface) with
        {
            Folder = _folder.Root,
            Surface = _rig.SurfaceIdentity,
            Radio = _rig.RadioIdentity,
            Calibration = _rig.Design.Calibration.Identity,
            Readings = _methods.Readings,
            PowerUnit = _probe.Meter is null ? "dB" : "dBm",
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
