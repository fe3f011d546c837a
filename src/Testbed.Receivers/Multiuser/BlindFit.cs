namespace Testbed.Receivers;

/// <summary>
/// The joint fit when the stages' symbols are unknown: detect each stage while cancelling its new path, fit all stages
/// to the decisions, and detect again until the decisions hold still. The hub is stage 1, and the first spoke the pilots.
/// </summary>
internal sealed class BlindFit
{
    private const int MostRounds = 12, SearchRounds = 3;

    // With more of the users' decisions guesses than this, they do the channel more harm than good.
    private const double MostUnlocked = 0.3;
    private static readonly Constellation[] Common = [.. ((string[])["bpsk", "qpsk", "4qam", "8psk", "16qam", "16psk", "64qam", "256qam"]).Select(Constellation.Parse)];
    private readonly MultiuserCapture _capture;
    private readonly Stage _pilot;
    private readonly MatrixPool _pool;
    private readonly int _poolStart;
    private readonly Func<StarFit, StarFit> _solve;

    public BlindFit(MultiuserCapture capture, Stage pilot, Constellation? given, MatrixPool pool, Func<StarFit, StarFit> solve)
    {
        (_capture, _pilot, _pool, _poolStart, _solve) = (capture, pilot, pool, pool.Taken, solve);
        var direct = pilot.Inverse.Times(pilot.Matched, capture.SymbolPool.Take(pilot.Matched.Rows, pilot.Matched.Columns));
        var first = new NewPath(capture.Stages[0], new(direct, pool: capture.SymbolPool), pilot.Inverse.RealDiagonal(), capture.SymbolPool);
        Alphabet = given ?? Likeliest(first);
        Detections = new Detection[capture.Stages.Length];
        Fit = FirstPass(first, path => path.Decide(Alphabet));
        int round = 0;
        for (; round < MostRounds && !Detections.All(d => d.Sure(Alphabet)); round++)
        {
            if (!DetectAgain(search: round < SearchRounds))
            {
                break;
            }

            pool.Taken = _poolStart;
            Stage[] stages = [.. Detections.Select((detection, n) => new Stage(capture.Stages[n], detection.Decided, pool))];
            Stage[] spokes = [pilot, .. stages[1..]];
            Fit = solve(new(stages[0], spokes, StarFit.Start(stages[0], spokes), pool, firstInData: 1));
        }

        Unlocked = Array.ConvertAll(Detections, detection => detection.Unlocked(Alphabet, pilot.Matched.Columns));
        OffAlphabet = 2 * Detections.Count(detection => detection.OffAlphabet(Alphabet, pilot.Matched.Columns)) > Detections.Length;

        // Decisions can also settle on a turned alphabet, which only the pilots contradict.
        OffAlphabet |= round > 0 && pilot.Residual(Fit.Spoke(0)) > Math.Max(1.5 * Fit.Noise * NoiseLimits.Energy(pilot.Samples, 4), 0.05 * pilot.Energy);
        ExpectedSer = Detections.Average(detection => detection.ExpectedSer(Alphabet));
        Decided = !OffAlphabet && Unlocked.Average() < MostUnlocked;
        if (!Decided)
        {
            Fit = FirstPass(first, path => new(path.ZeroForced, path.ZeroForced, []));
        }
    }

    /// <summary>The constellation that was given, or the likeliest of the common ones.</summary>
    public Constellation Alphabet { get; }

    public Detection[] Detections { get; }

    public StarFit Fit { get; }

    /// <summary>For each stage, the share of users whose decisions are guesses.</summary>
    public double[] Unlocked { get; }

    /// <summary>Whether most stages miss the alphabet by more than noise, or meet it only against the pilots.</summary>
    public bool OffAlphabet { get; }

    public double ExpectedSer { get; }

    /// <summary>Whether the fit rests on decisions. Without them the part of each path that lies among the users' channels is lost.</summary>
    public bool Decided { get; }

    private static Constellation Likeliest(NewPath path)
    {
        (Constellation Alphabet, double Evidence) best = (Common[0], double.NegativeInfinity);
        foreach (var candidate in Common)
        {
            var detection = path.Decide(candidate);
            double evidence = Enumerable.Range(0, detection.Noise.Length).Sum(l => detection.Evidence(candidate, l)) - detection.ShiftSurprise;
            best = evidence > best.Evidence ? (candidate, evidence) : best;

            // A larger alphabet could fit no better, and would pay for its size.
            if (best.Alphabet == candidate && detection.Sure(candidate) && detection.Excess < 2 && detection.ShiftSurprise < 3 * detection.Noise.Length)
            {
                break;
            }
        }

        return best.Alphabet;
    }

    private static Complex[] UserSide(Stage stage, NewPath path) => stage.Inverse.Apply(stage.Symbols.Combine(path.Waveform), conjugate: true);

    private StarFit FirstPass(NewPath first, Func<NewPath, Detection> detect)
    {
        _pool.Taken = _poolStart;
        var hub = new Stage(_capture.Stages[0], (Detections[0] = detect(first)).Decided, _pool);
        var spokes = new Stage[Detections.Length];
        var sides = new ComplexMatrix(spokes.Length, hub.Matched.Rows);
        spokes[0] = _pilot;
        UserSide(hub, first).CopyTo(sides.Row(0));
        var start = new StarFit(hub, [_pilot], new(1, sides.Columns, sides.Row(0).ToArray()), _pool).Solve(0, 0);
        var detector = new LinearDetector(start.Hub, pool: _capture.SymbolPool);
        double[] variances = start.HubCovariance.RealDiagonal();
        for (int n = 1; n < spokes.Length; n++)
        {
            var path = new NewPath(_capture.Stages[n], detector, variances, _capture.SymbolPool, start.Noise);
            spokes[n] = new(_capture.Stages[n], (Detections[n] = detect(path)).Decided, _pool);
            UserSide(spokes[n], path).CopyTo(sides.Row(n));
        }

        return _solve(new(hub, spokes, sides, _pool, firstInData: 1));
    }

    private bool DetectAgain(bool search)
    {
        bool changed = false;
        for (int n = 0; n < Detections.Length; n++)
        {
            var detection = Detection.Of(_capture.Stages[n], n == 0 ? Fit.Hub : Fit.Spoke(n), Alphabet);
            if (search && detection.Unlocked(Alphabet, Fit.Hub.Columns) > 0)
            {
                // Wrong decisions confirm themselves, so start this stage afresh from the other stages' better channel.
                detection = new NewPath(_capture.Stages[n], new(n == 0 ? Fit.Spoke(0) : Fit.Hub), Fit.HubCovariance.RealDiagonal(), new(), Fit.Noise).Decide(Alphabet);
            }

            changed |= !detection.Decided.Data.AsSpan().SequenceEqual(Detections[n].Decided.Data);
            Detections[n] = detection;
        }

        return changed;
    }
}
