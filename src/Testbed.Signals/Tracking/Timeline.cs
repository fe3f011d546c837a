using MathNet.Numerics.Statistics;

namespace Testbed.Signals;

/// <summary>One reading of the reference.</summary>
/// <param name="time">Its place among all readings.</param>
/// <param name="frame">Its frame; only within one is the channel the same.</param>
/// <param name="channel">The channel that the receiver heard.</param>
/// <param name="sensed">The channel that an HRIS sensed.</param>
internal sealed class Mark(long time, int frame, Complex[] channel, Complex[]? sensed)
{
    public long Time => time;

    public int Frame => frame;

    public Complex[] Channel => channel;

    public Complex[]? Sensed => sensed;

    /// <summary>The variance of one entry of <see cref="Channel"/>, from symbols to spare; null without any.</summary>
    public double? Noise { get; init; }

    /// <summary>The logs of the gains that a finished batch was corrected by here.</summary>
    public (Complex Received, Complex Sensed)? Applied { get; set; }

    /// <summary>Whether the readings just before it went into a batch that is finished and not known to be stale.</summary>
    public bool Delivered { get; set; }
}

/// <summary>
/// The references of a job, and the readings of its present batch between them. It says which readings a disturbance has
/// spoilt, and takes the drift out of the others, so that all batches share one scale and phase.
/// </summary>
internal sealed class Timeline
{
    /// <summary>The name of the array with the expected error of the correction.</summary>
    public const string ErrorName = "driftErrorDb";

    // The references of earlier batches that still count.
    private const int Memory = 64;

    private readonly List<Mark> _marks = [];
    private readonly List<(int Block, long Time, Reading Reading, int After)> _takes = [];
    private TrackedSeries? _series;

    /// <summary>How often earlier batches have turned out not to be of the present channel.</summary>
    public int Changes { get; private set; }

    /// <summary>Whether there are enough references to tell a disturbance from noise and drift.</summary>
    public bool CanJudge => Disturbances.CanJudge(_marks);

    /// <summary>The batch of a series that was played once through, as in a recording.</summary>
    public static Batch Correct(TrackedSeries series, IEnumerable<Reading> readings)
    {
        var timeline = new Timeline();
        timeline.Begin(series);
        foreach (var (k, reading) in readings.Index())
        {
            timeline.Add(series.InnerBlock(k), k, series.Frame(k), reading);
        }

        return timeline.Finish();
    }

    /// <summary>Forgets the references, when the channel is changed on purpose.</summary>
    public void Clear() => _marks.Clear();

    public void Begin(TrackedSeries series)
    {
        _marks.RemoveRange(0, series.ReferencePattern.Equals(_series?.ReferencePattern) ? Math.Max(0, _marks.Count - Memory) : _marks.Count);
        _takes.Clear();
        _series = series;
    }

    /// <summary>Whether the reading before that one was a reference of the same frame, which can then open its stretch too.</summary>
    public bool Precedes(long time, int frame) => _marks is [.., var last] && last.Time == time - 1 && last.Frame == frame;

    /// <summary>Adds a reading of that block of the inner series or, for a negative one, of the reference.</summary>
    public void Add(int block, long time, int frame, Reading reading)
    {
        if (block < 0)
        {
            var signal = _series!.ReferenceSignal;
            _marks.Add(new Mark(time, frame, reading.Channel(signal), reading.SensedPart()?.Channel(signal)) { Noise = reading.Noise(signal) });
        }
        else
        {
            _takes.Add((block, time, reading, _marks.Count - 1));
        }
    }

    /// <summary>The blocks that have no reading yet from a calm stretch of the present channel.</summary>
    public int[] Spoilt() => Spoilt(Disturbances.CalmRuns(_marks));

    /// <summary>The last good reading of each block, corrected. While any block has none, no reference is left out either.</summary>
    public Batch Finish()
    {
        int[] runs = Disturbances.CalmRuns(_marks);
        runs = Spoilt(runs).Length == 0 ? runs : new int[_marks.Count];
        var takes = _takes.Where(take => IsCalm(runs, take.After)).GroupBy(take => take.Block).OrderBy(same => same.Key).Select(same => same.Last()).ToList();
        HashSet<int> frames = [.. takes.Select(take => _marks[take.After].Frame)];
        NoteChange(runs, frames);

        Mark[][] kept = [.. _marks.Where((mark, j) => runs[j] >= 0 && frames.Contains(mark.Frame)).GroupBy(mark => mark.Frame).Select(frame => frame.ToArray())];
        Mark[] own = [.. kept.SelectMany(frame => frame).Where(mark => mark.Time >= _marks[_takes[0].After].Time)];
        Complex At(DriftTrack track, long time, int after) => track.Between(_marks[after], _marks[after + 1], time);

        // The first batch sets the scale, with a mean level of zero; later ones keep to what was applied before.
        DriftTrack Track(Func<Mark, Complex[]> channel, Func<Mark, double?> noise, Func<Mark, Complex?> applied)
        {
            var track = new DriftTrack(kept, channel, noise, _series!.References.Required);
            if (!_series.References.Required && _takes.Count > takes.Count)
            {
                track.LevelFrames();
            }

            Complex[] offsets = [.. kept.SelectMany(frame => frame).Select(mark => applied(mark) - track[mark]).OfType<Complex>()];

            // Where the phase should hold, one disturbed first reference must not turn the whole estimate.
            double usualPhase = _series.References.Required ? 0 : own.Select(mark => track[mark].Imaginary).Median();
            track.Shift(offsets.Length > 0
                ? offsets.Aggregate(Complex.Add) / offsets.Length
                : -takes.Select(take => At(track, take.Time, take.After)).Concat(own.Select(mark => track[mark])).Average(gain => gain.Real) - new Complex(0, usualPhase));
            return track;
        }

        // An HRIS samples with an oscillator of its own, so its drift is tracked apart.
        var received = Track(mark => mark.Channel, mark => mark.Noise, mark => mark.Applied?.Received);
        var sensed = own[0].Sensed is null ? null : Track(mark => mark.Sensed!, _ => null, mark => mark.Applied?.Sensed);
        Array.ForEach(own, mark => mark.Applied ??= (received[mark], sensed?[mark] ?? 0));
        takes.ForEach(take => _marks[take.After + 1].Delivered = true);

        Complex[] gains = [.. takes.Select(take => At(received, take.Time, take.After))];
        var drift = new ArraySet
        {
            ["driftBlock"] = ComplexArray.FromWhole([.. own.Select(mark => (int)(mark.Time - _marks[_takes[0].After].Time))]),
            ["driftDeg"] = ComplexArray.FromReal([.. own.Select(mark => double.RadiansToDegrees(received[mark].Imaginary))]),
            ["driftDb"] = ComplexArray.FromReal([.. own.Select(mark => Decibels.FromPower(Math.Exp(2 * received[mark].Real)))]),
            [ErrorName] = ComplexArray.FromReal([Decibels.FromPower(Math.Max(received.Error, sensed?.Error ?? 0))]),
        };

        // The uncorrected readings of a long sweep would stay in memory while it is decoded.
        _takes.Clear();
        return new Batch([.. takes.Select((take, i) => take.Reading.Scaled(Complex.Exp(-gains[i]), sensed is null ? 1 : Complex.Exp(-At(sensed, take.Time, take.After))))], drift)
        {
            LogGains = gains,
            Noise = received.Noise(),
        };
    }

    private static bool IsCalm(int[] runs, int after) => runs[after] >= 0 && runs[after] == runs[after + 1];

    private int[] Spoilt(int[] runs) => [.. _takes.Select(take => take.Block).Except(_takes.Where(take => IsCalm(runs, take.After)).Select(take => take.Block)).Order()];

    private void NoteChange(int[] runs, HashSet<int> frames)
    {
        if (Enumerable.Range(1, _marks.Count - 1).Any(j => _marks[j].Delivered && frames.Contains(_marks[j].Frame) && !IsCalm(runs, j - 1)))
        {
            Changes++;
            _marks.ForEach(mark => (mark.Delivered, mark.Applied) = (false, null));
        }
    }
}
