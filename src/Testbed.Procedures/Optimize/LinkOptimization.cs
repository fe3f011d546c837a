namespace Testbed.Procedures;

/// <summary>A pattern, the readings that tested it, and what is made of them.</summary>
internal sealed record Optimum(PatternChoice Choice, Comparison Readings, OptimizeResult Result);

/// <summary>Closes the loop: chooses a pattern, checks it against fresh random ones, and measures around it while that pays.</summary>
internal sealed class LinkOptimization
{
    private const int MostAttempts = 4;
    private const double SoundNmse = 0.2;
    private readonly Rig _rig;
    private readonly RunFolder _folder;
    private readonly OptimizeSettings _aim;
    private readonly PatternMethods _methods;
    private readonly int _framesARound;

    public LinkOptimization(Rig rig, RunFolder folder, OptimizeSettings aim)
    {
        var training = rig.Design.Training;
        (_rig, _folder, _aim, Method) = (rig, folder, aim, aim.MethodFor(rig.Design));
        Link = new BenchLink(rig, usePhase: Method is OptimizeMethod.Fit or OptimizeMethod.Estimate, aim.BandHz);
        if (Link.Points > 1 && rig.Design is { Calibration.TableAt: not null, Surface.Table.States: > 2 })
        {
            rig.Findings.Warn("Over a band, the states count as those of the carrier, turned and scaled at each frequency. The check shows what that misses.");
        }

        _methods = new PatternMethods(rig, Link, aim, folder);
        _framesARound = training.Frame(training.BlockCount - 1) + 1;
    }

    public OptimizeMethod Method { get; }

    public BenchLink Link { get; }

    /// <summary>Whether the link is fitted to readings, and so can be followed with a few more.</summary>
    public bool Fits => Method is OptimizeMethod.Fit or OptimizeMethod.Power;

    /// <summary>The entries of the channel that are to be silent; null unless that is the goal.</summary>
    public bool[]? Unwanted => _aim.Goal != OptimizeGoal.Nulling ? null
        : Link.HasPhase ? _aim.Unwanted(_rig.Settings.ReceiveAntennas, _rig.Settings.TransmitAntennas, Link.Points)
        : [.. Enumerable.Repeat(true, Link.Points * _rig.Settings.ReceiveAntennas * _rig.Settings.TransmitAntennas)];

    private SurfaceInfo Surface => _rig.Design.Surface;

    /// <summary>Goes to the last frame of a round of tracking, counted from 0.</summary>
    public void Begin(int round) => Link.Begin((int)Math.Min(int.MaxValue / 2, ((round + 1L) * _framesARound) - 1));

    /// <summary>Optimises from nothing, and again if the link changes meanwhile.</summary>
    public Optimum Optimise(int round)
    {
        for (int attempt = 1; ; attempt++)
        {
            Begin(round);
            Link.StopsOnChange = attempt < MostAttempts;
            try
            {
                var (choice, readings, check) = Attempt(new SeededRandom(_rig.Settings.Seed).Fork("optimize", round).Fork("attempt", attempt));
                if (Link.HasChanged)
                {
                    _rig.Findings.Warn("The link kept changing while it was measured, so a better pattern may exist. Keep the room still, or use --track.");
                }

                // A training has stored checks of its own.
                if (Fits)
                {
                    check!.Write(_folder.Checks, Link, _rig.Design);
                }

                return Conclude(choice, readings, check);
            }
            catch (LinkChangedException)
            {
                _rig.Findings.Warn("The link changed while it was measured, so the training was taken again.");
            }
            finally
            {
                Link.StopsOnChange = false;
            }
        }
    }

    /// <summary>Judges a choice by its readings, and stores it.</summary>
    public Optimum Conclude(PatternChoice choice, Comparison readings, ModelCheck? check)
    {
        var result = Measured(choice, readings) with
        {
            Checked = true,
            CheckNmseDb = check is null ? null : Decibels.FromPower(check.Nmse),
        };
        var verdict = new Verdict(result, choice, readings, check, _aim, Surface.Table.States);
        string[] doubts = [.. _rig.Findings.Doubts, .. verdict.Doubts];
        choice.Write(_folder.File("pattern.npz"), Surface);
        choice.Write(_folder.File("pattern.txt"), Surface);
        if (Fits)
        {
            _methods.Write(choice.Fit!, doubts.Length == 0);
        }

        choice.Warnings.Concat(verdict.Warnings).ToList().ForEach(_rig.Findings.Warn);
        return new(choice, readings, result with { Trusted = doubts.Length == 0, Doubts = doubts, Warnings = [.. _rig.Findings.Warnings] });
    }

    /// <summary>The result with the simulator's truth about a pattern as it is now, and with all readings counted.</summary>
    public OptimizeResult Scored(OptimizeResult result, PatternChoice choice)
    {
        var truth = _rig.Scorer?.Power(choice.Pattern, choice.FreeScattering, Link.Frame, findOptimum: _aim.Goal == OptimizeGoal.Power, Link.Band.OffsetsHz);
        return result with
        {
            TotalReadings = _rig.Engine.Readings,
            TruePowerDb = truth?.PowerDb,
            TrueOptimumDb = truth?.OptimumDb,
            TrueGainDb = truth?.PowerDb - truth?.RandomDb,
        };
    }

    private (PatternChoice Choice, Comparison Readings, ModelCheck? Check) Attempt(SeededRandom random)
    {
        var budget = new ReadingBudget(_rig, Link, _aim, Method);
        var choice = Method switch
        {
            OptimizeMethod.Estimate => _methods.ByEstimate(Link.Frame + 1 - _framesARound),
            OptimizeMethod.Greedy => _methods.ByGreedy(),
            _ => _methods.ByFit(budget.Training, random.Fork("training")),
        };
        Link.Anchor();
        Comparison Compare(int count) => Comparison
            .Take(Link, choice.Pattern, [.. Enumerable.Range(0, count).Select(_ => Surface.RandomStates(random))], budget.Repeats)
            .WithNoise(_rig.Engine.ReadsPhase);

        // A given budget is not spent twice on the references' word alone, if the check bears the fit out.
        bool stops = Link.StopsOnChange;
        Link.StopsOnChange = stops && !(Fits && _aim.Readings is not null);
        var readings = Compare(budget.RandomPatterns);
        Link.StopsOnChange = stops;
        if (choice.Fit is not { } fit)
        {
            return (choice, readings, null);
        }

        var check = ModelCheck.Of(fit, readings);
        if (Link.HasChanged && check.Nmse < SoundNmse)
        {
            Link.Anchor(afresh: true);
        }

        if (Link.HasChanged || Verdict.HasGoneStale(choice, check))
        {
            Link.SuspectChange();
        }

        if (!Fits)
        {
            return (choice, readings, check);
        }

        int[] first = choice.Pattern.States;
        choice = _methods.Refine(choice, check, () => budget.Left(Link.Seconds.Count));
        return (choice, choice.Pattern.States.AsSpan().SequenceEqual(first) ? readings : Compare(budget.SecondRandomPatterns), check);
    }

    private OptimizeResult Measured(PatternChoice choice, Comparison readings)
    {
        var power = readings.Gain(null, choice.Fit);
        var leak = Unwanted is { } unwanted ? readings.Gain(unwanted, choice.Fit) : null;
        var rate = choice.Goal as RateGoal;
        double? Rate(LinkReading[] some) => rate is null ? null : some.Average(reading => rate.Score(reading.Channel));
        var result = choice.Predicted(_aim.Goal, Method, _rig.Settings, Surface) with
        {
            Folder = _folder.Root,
            Surface = _rig.SurfaceIdentity,
            Radio = _rig.RadioIdentity,
            Calibration = _rig.Design.Calibration.Identity,
            PowerUnit = Link.PowerUnit,
            RandomPowerDb = Decibels.FromPower(power.Random),
            MeasuredPowerDb = Decibels.FromPower(power.Chosen),
            MeasuredGainDb = Decibels.FromPower(power.Chosen) - Decibels.FromPower(power.Random),
            GainUncertaintyDb = Math.Min(10 / Math.Log(10) * power.RelativeError, 100),
            RandomRate = Rate(readings.Random),
            MeasuredRate = Rate(readings.Chosen),
            RandomLeakDb = leak is null ? null : Decibels.FromPower(leak.Random),
            MeasuredLeakDb = leak is null ? null : Decibels.FromPower(leak.Chosen),
        };
        return Scored(Link.Band.Describe(result), choice);
    }
}
