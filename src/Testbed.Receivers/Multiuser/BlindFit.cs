using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Receivers;

/// <summary>
/// The joint fit when the stages' symbols are unknown: detect each stage while cancelling its new path, fit all stages
/// to the decisions, and detect again until the decisions hold still. The hub is stage 1, and the first spoke the pilots.
/// </summary>
internal sealed class BlindFit
{
    private const int MostRounds = 12;
    private static readonly Constellation[] Common = [.. ((string[])["bpsk", "qpsk", "4qam", "8psk", "16qam", "16psk", "64qam", "256qam"]).Select(Constellation.Parse)];
    private readonly MultiuserCapture _capture;
    private readonly Stage _pilot;
    private readonly Func<StarFit, StarFit> _solve;

    public BlindFit(MultiuserCapture capture, Stage pilot, Constellation? given, Func<StarFit, StarFit> solve)
    {
        (_capture, _pilot, _solve) = (capture, pilot, solve);
        var first = new NewPath(capture.Stages[0], new(pilot.Free));
        Alphabet = given ?? Common.MinBy(candidate => first.Decide(candidate).Surprise)!;
        Detections = new Detection[capture.Stages.Length];
        Fit = FirstPass(first, path => path.Decide(Alphabet).Detection);
        for (int round = 0; round < MostRounds && !Detections.All(d => d.Sure(Alphabet)) && DetectAgain(); round++)
        {
            Stage[] stages = [.. Detections.Select((detection, n) => new Stage(capture.Stages[n], detection.Decided))];
            Fit = solve(new(stages[0], [pilot, .. stages[1..]], Fit.UserSides, firstInData: 1));
        }

        OffAlphabet = [.. Enumerable.Range(0, Detections.Length).Where(n => Detections[n].OffAlphabet(Alphabet, pilot.Matched.Columns))];
        ExpectedSer = Detections.Average(detection => detection.ExpectedSer(Alphabet));
        Decided = 2 * OffAlphabet.Length <= Detections.Length && ExpectedSer < UselessSer;
        if (!Decided)
        {
            Fit = FirstPass(first, path => new(path.ZeroForced, path.ZeroForced, []));
        }
    }

    /// <summary>Beyond this error rate decisions do the channel more harm than good.</summary>
    public static double UselessSer => 0.3;

    /// <summary>The constellation that was given, or the likeliest of the common ones.</summary>
    public Constellation Alphabet { get; }

    public Detection[] Detections { get; }

    public StarFit Fit { get; }

    /// <summary>The stages, from 0, whose symbols are not of the alphabet.</summary>
    public int[] OffAlphabet { get; }

    public double ExpectedSer { get; }

    /// <summary>Whether the fit rests on decisions. Without them the part of each path that lies among the users' channels is lost.</summary>
    public bool Decided { get; }

    private static Complex[] UserSide(Stage stage, NewPath path) => stage.Inverse.ApplyToConjugate(stage.Symbols.Combine(path.Waveform));

    private StarFit FirstPass(NewPath first, Func<NewPath, Detection> detect)
    {
        var hub = new Stage(_capture.Stages[0], (Detections[0] = detect(first)).Decided);
        var spokes = new Stage[Detections.Length];
        var sides = new ComplexMatrix(spokes.Length, hub.Matched.Rows);
        spokes[0] = _pilot;
        UserSide(hub, first).CopyTo(sides.Row(0));
        var detector = new LinearDetector(new StarFit(hub, [_pilot], new(1, sides.Columns, sides.Row(0).ToArray())).Solve(0, 0).Hub);
        for (int n = 1; n < spokes.Length; n++)
        {
            var path = new NewPath(_capture.Stages[n], detector);
            spokes[n] = new(_capture.Stages[n], (Detections[n] = detect(path)).Decided);
            UserSide(spokes[n], path).CopyTo(sides.Row(n));
        }

        return _solve(new(hub, spokes, sides, firstInData: 1));
    }

    private bool DetectAgain()
    {
        bool changed = false;
        for (int n = 0; n < Detections.Length; n++)
        {
            var detection = Detection.Of(_capture.Stages[n], n == 0 ? Fit.Hub : Fit.Spoke(n), Alphabet);
            changed |= !detection.Decided.Data.AsSpan().SequenceEqual(Detections[n].Decided.Data);
            Detections[n] = detection;
        }

        return changed;
    }
}
