using MathNet.Numerics.Statistics;

namespace Testbed.Signals;

/// <summary>
/// Tells a passing person or a moved antenna from noise and drift. The step from one reference to the next has a level, a
/// phase and a change of shape; a disturbance is a step that lies far outside the usual ones in any of the three.
/// </summary>
internal sealed class Disturbances
{
    private const int LeastSteps = 8;

    // Below this share, a jump does no harm.
    private const double Harmless = 0.02;

    // With a larger scatter of its level, the reference is lost in the noise.
    private const double WeakScatter = 0.15;

    // Giving up a finished batch costs much, and it was judged calm once, so it takes more evidence.
    private const double Hindsight = 1.5;

    private readonly double _span, _shapeLimit;
    private readonly (double Rate, double Limit) _level, _phase;

    private Disturbances(Step[] steps, int size)
    {
        // The scatter is known only roughly from few steps.
        double sigmas = 5 * (1 + ((double)LeastSteps / steps.Length));
        (double, double) Usual(Func<Step, double> part, double start, Func<double, double> wrap)
        {
            double rate = start + steps.Select(step => wrap(part(step) - (start * step.Span)) / step.Span).Median();
            return (rate, Math.Max(Harmless, sigmas * 1.4826 * steps.Select(step => Math.Abs(wrap(part(step) - (rate * step.Span)))).Median()));
        }

        _span = steps.Select(step => step.Span).Median();
        _level = Usual(step => step.Level, 0, change => change);
        _phase = Usual(step => step.Phase, steps.Aggregate(Complex.Zero, (sum, step) => sum + Complex.FromPolarCoordinates(1, step.Phase)).Phase / _span, Wrapped);
        _shapeLimit = Math.Max(Harmless, (1 + (0.55 * sigmas / Math.Sqrt(Math.Max(1, size - 1)))) * steps.Select(step => step.Shape).Median());
        IsWeak = !(_level.Limit < sigmas * WeakScatter);
    }

    private bool IsWeak { get; }

    public static bool CanJudge(IReadOnlyList<Mark> marks) => Steps(marks).Count() >= LeastSteps;

    /// <summary>
    /// For each reference, the number of the calm run that it belongs to, or −1. Only runs of the present channel count:
    /// the last one of each frame, and the earlier ones that agree with it.
    /// </summary>
    public static int[] CalmRuns(IReadOnlyList<Mark> marks)
    {
        int[] runs = new int[marks.Count];
        if (!CanJudge(marks) || new Disturbances([.. Steps(marks)], marks[0].Channel.Length) is not { IsWeak: false } usual)
        {
            return runs;
        }

        Array.Fill(runs, -1);
        Dictionary<int, Mark[]> present = [];
        for (int last = marks.Count - 1, first; last > 0; last = first - 1)
        {
            for (first = last; first > 0 && marks[first - 1].Frame == marks[last].Frame && usual.Allows(marks[first - 1], marks[first], marks[first].Delivered);)
            {
                first--;
            }

            // Two references at each end keep one noisy reading from passing for a lasting change.
            if (first < last && (!present.TryGetValue(marks[last].Frame, out var later)
                || later.Any(mark => usual.Allows(marks[last], mark, marks[last].Delivered) || usual.Allows(marks[last - 1], mark, marks[last].Delivered))))
            {
                Array.Fill(runs, first, first, last - first + 1);
                present[marks[last].Frame] = [marks[first], marks[first + 1]];
            }
        }

        return runs;
    }

    private static double Wrapped(double radians) => Math.IEEERemainder(radians, Math.Tau);

    private static IEnumerable<Step> Steps(IReadOnlyList<Mark> marks) => marks.Zip(marks.Skip(1)).Where(pair => pair.First.Frame == pair.Second.Frame).Select(pair => Step.Of(pair.First, pair.Second));

    // Drift walks, so it may go further over a longer gap.
    private bool Allows(Mark from, Mark to, bool delivered)
    {
        var step = Step.Of(from, to);
        double doubt = delivered ? Hindsight : 1, slack = doubt * Math.Sqrt(Math.Max(1, step.Span / _span));
        return Math.Abs(step.Level - (_level.Rate * step.Span)) <= slack * _level.Limit
            && Math.Abs(Wrapped(step.Phase - (_phase.Rate * step.Span))) <= slack * _phase.Limit
            && step.Shape <= doubt * _shapeLimit;
    }

    /// <summary>The change of the log of the magnitude, the turn in radians, and the sine of the angle that is left between two channels.</summary>
    private readonly record struct Step(double Span, double Level, double Phase, double Shape)
    {
        public static Step Of(Mark from, Mark to)
        {
            double before = Math.Max(Vectors.Energy(from.Channel), 1e-150), after = Math.Max(Vectors.Energy(to.Channel), 1e-150);
            var overlap = Vectors.Inner(from.Channel, to.Channel);
            return new(to.Time - from.Time, Math.Log(after / before) / 2, overlap.Phase, Math.Sqrt(Math.Max(0, 1 - (overlap.Power() / before / after))));
        }
    }
}
