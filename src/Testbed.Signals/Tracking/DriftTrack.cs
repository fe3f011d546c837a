using MathNet.Numerics.Statistics;

namespace Testbed.Signals;

/// <summary>The log of the common gain at each reference: its level in nepers, and its phase in radians, from zero.</summary>
internal sealed class DriftTrack
{
    // A reference with more noise than this in its level can correct nothing.
    private const double WeakNoise = 0.05;

    private readonly Dictionary<Mark, Complex> _gains = [];
    private readonly Mark[][] _frames;
    private readonly Func<Mark, Complex[]> _channel;
    private Complex _offset;

    /// <param name="frames">The references of each frame, two or more.</param>
    /// <param name="channel">What each heard.</param>
    /// <param name="entryNoise">The variance of one entry of that, where it is known.</param>
    /// <param name="required">Whether to follow the references even where they show no more than their noise.</param>
    public DriftTrack(Mark[][] frames, Func<Mark, Complex[]> channel, Func<Mark, double?> entryNoise, bool required)
    {
        (_frames, _channel) = (frames, channel);
        int size = channel(frames[0][0]).Length;
        DriftFit[] fits = [.. frames.Select(marks => DriftFit.Of(new ComplexMatrix(marks.Length, size, [.. marks.SelectMany(channel)])))];
        WalkStep[] Steps(Func<Complex, double> part) => [.. fits.Zip(frames).SelectMany(
            frame => frame.First.Changes.Select((change, j) => new WalkStep(part(change), frame.Second[j + 1].Time - frame.Second[j].Time, frame.First.Noise, j > 0)))];
        var (levelSteps, phaseSteps) = (Steps(z => z.Real), Steps(z => z.Imaginary));

        // One number a reference leaves no residual, so its spare symbols must show the noise. Without those, noise scatters
        // level and phase alike, so the calmer of the two bounds it, if only roughly.
        double noise = fits.Average(fit => fit.Noise), turning = phaseSteps.Average(step => step.Change * step.Change) / 2;
        double floor = Math.Max(1e-20, size > 1 ? noise
            : frames.Average(marks => marks.Average(entryNoise) / (2 * marks.Average(mark => Vectors.Energy(channel(mark)))))
            ?? (turning > 0 ? Math.Min(noise, turning) : noise) * (1 + (8.0 / levelSteps.Length)));
        bool Moves(WalkStep[] steps) => required || (floor < WeakNoise && ExceedsNoise(steps, floor));
        (double[] Changes, double Slope, double Error) Follow(WalkStep[] steps, bool noiseIsBound) =>
            Moves(steps) ? WalkSmoother.Smooth(steps, noiseIsBound) : (new double[steps.Length], 0, 0);

        var (levels, phases) = (Follow(levelSteps, size == 1), Follow(phaseSteps, size == 1));
        Error = levels.Error + phases.Error + (levels.Error + phases.Error > 0 || required ? fits.Average(fit => fit.Misfit) : 0);
        int step = 0;
        Mark? previous = null;
        foreach (var marks in frames)
        {
            // A new frame has a new channel, so its drift can only be taken to carry on from the last.
            _gains[marks[0]] = previous is null ? 0 : _gains[previous] + (new Complex(levels.Slope, phases.Slope) * (marks[0].Time - previous.Time));
            for (int j = 1; j < marks.Length; j++, step++)
            {
                _gains[marks[j]] = _gains[marks[j - 1]] + new Complex(levels.Changes[step], phases.Changes[step]);
            }

            previous = marks[^1];
        }
    }

    /// <summary>The expected relative squared error of the correction.</summary>
    public double Error { get; }

    public Complex this[Mark mark] => _gains[mark] + _offset;

    public void Shift(Complex offset) => _offset += offset;

    /// <summary>Joins the frames by their medians. After a disturbance, the references at a frame's end may lie in its fringe.</summary>
    public void LevelFrames()
    {
        Complex Middle(Mark[] marks) => new(marks.Select(mark => _gains[mark].Real).Median(), marks.Select(mark => _gains[mark].Imaginary).Median());
        foreach (var marks in _frames.Skip(1))
        {
            var offset = Middle(_frames[0]) - Middle(marks);
            Array.ForEach(marks, mark => _gains[mark] += offset);
        }
    }

    public Complex Between(Mark from, Mark to, long time) => this[from] + ((this[to] - this[from]) * (time - from.Time) / (to.Time - from.Time));

    /// <summary>The variance of one entry of a corrected reference, from the differences of neighbours.</summary>
    public double Noise()
    {
        Complex[] Corrected(Mark mark) => Array.ConvertAll(_channel(mark), z => z * Complex.Exp(-this[mark]));
        return _frames.SelectMany(marks => marks.Zip(marks.Skip(1), (a, b) => Vectors.DistanceSquared(Corrected(a), Corrected(b)) / (2 * _channel(a).Length))).Average();
    }

    // Whether the values scatter about each frame's mean by more than noise does once in some hundred times.
    private static bool ExceedsNoise(WalkStep[] steps, double noise)
    {
        List<List<double>> frames = [];
        foreach (var step in steps)
        {
            if (!step.Follows)
            {
                frames.Add([0]);
            }

            frames[^1].Add(frames[^1][^1] + step.Change);
        }

        return frames.Sum(values => values.Variance() * (values.Count - 1)) / steps.Length > noise * Math.Exp(3.5 * Math.Sqrt(2.0 / steps.Length));
    }
}
