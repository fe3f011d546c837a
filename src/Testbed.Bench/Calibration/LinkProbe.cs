using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Signals;

namespace Testbed.Bench;

/// <summary>The channel under one pattern, from one block of known symbols.</summary>
/// <param name="Channel">M×L, stored flat.</param>
/// <param name="Noise">The variance of each of its entries, from what the symbols leave unexplained; 0 when nothing is left.</param>
internal sealed record Sounding(Complex[] Channel, double Noise)
{
    /// <summary>‖H‖² without the noise's share, so it can fall below zero.</summary>
    public double Power => Vectors.Energy(Channel) - (Channel.Length * Noise);
}

/// <summary>Takes readings under patterns of its caller's choice, each with a fresh index and so with fresh simulated noise.</summary>
internal sealed class LinkProbe
{
    private readonly Rig _rig;

    public LinkProbe(Rig rig, long firstIndex = 0)
    {
        RequireUsable(rig.Design);
        (_rig, NextIndex) = (rig, firstIndex);
    }

    public long NextIndex { get; set; }

    public int Frame { get; set; }

    /// <summary>A wait after each pattern, beyond that of the settings.</summary>
    public TimeSpan ExtraSettling { get; set; }

    /// <summary>The instrument, if it reads power and no phase.</summary>
    public IPowerMeter? Meter => _rig.Radio.Find<IPowerMeter>();

    public INetworkAnalyser? Analyser => _rig.Radio.Find<INetworkAnalyser>();

    /// <summary>Whether the phase of a reading can be compared with that of the next.</summary>
    public bool HoldsPhase => Meter is null && !DriftTracking.IsOn(_rig.Settings);

    private CancellationToken Cancellation => _rig.Job.Cancellation;

    public static void RequireUsable(ExperimentDesign design)
    {
        if (design.Radio is ReplayDriver || design.Model is MultipathModel)
        {
            throw new BadInputException(
                design.Radio is ReplayDriver ? "The replay radio knows only its stored patterns, so it cannot measure others." : "The model 'multipath' has no surface.",
                design.Radio is ReplayDriver ? "Use `testbed run`, which names the best stored pattern, or another radio." : "Use the model ris, bd-ris, hris or multiuser.");
        }
    }

    /// <summary>The squared distance of two channels; where the phase does not hold, after the common turn that brings them nearest.</summary>
    public double Apart(Complex[] a, Complex[] b) =>
        HoldsPhase ? Vectors.DistanceSquared(a, b) : Math.Max(0, Vectors.Energy(a) + Vectors.Energy(b) - (2 * Vectors.Inner(a, b).Magnitude));

    /// <summary>Orthogonal chirps of unit power, L×T; a radio may block a constant. An instrument sends no symbols, and gets one.</summary>
    public ComplexMatrix Pilots(int symbols)
    {
        int streams = _rig.Settings.TransmitAntennas, length = Meter is null && Analyser is null ? Math.Max(symbols, streams) : streams;
        return ComplexMatrix.Create(streams, length, (l, t) => Phases.Root((long)t * (t + (2 * l)), 2 * length));
    }

    /// <summary>The least-squares channel of a block that carried <paramref name="pilots"/>.</summary>
    public static Sounding Fit(ComplexMatrix received, ComplexMatrix pilots)
    {
        var channel = received.TimesAdjoint(pilots).Scaled(1.0 / pilots.Columns);
        int spare = received.Rows * (pilots.Columns - pilots.Rows);
        return new(channel.Data, spare > 0 ? received.Minus(channel.Times(pilots)).Energy / spare / pilots.Columns : 0);
    }

    /// <summary>A block under whatever the surface holds at this moment.</summary>
    public Sounding SoundNow(ComplexMatrix pilots) => Fit(AtCarrier(_rig.Radio.Capture(new BlockRequest(NextIndex++, Frame, pilots), Cancellation)), pilots);

    public Sounding Sound(SurfacePattern pattern, ComplexMatrix pilots) => Meter is { } meter
        ? new([Decibels.ToAmplitude(Read(pattern, index => meter.ReadDbm(index, Cancellation)))], 0)
        : Fit(_rig.Design.Calibration.Equalised(AtCarrier(_rig.Retrying(() => CaptureOnce(pattern, pilots)).Received)), pilots);

    /// <summary>The channel under each pattern, one a row, on one phase reference where the settings track drift.</summary>
    public ComplexMatrix SoundAll(int count, Func<int, SurfacePattern> pattern, ComplexMatrix pilots, string stage) =>
        SoundAll(new SoundingTraining(count, pattern, pilots), stage)["channels"].AsMatrix();

    public ArraySet SoundAll(SoundingTraining soundings, string stage)
    {
        var training = DriftTracking.Wrap(soundings, _rig.Settings, _rig.Design.Surface);
        var channels = training.Assemble([.. Play(training, new ArraySet(), stage).Select(block => block with { Received = AtCarrier(block.Received) })]);
        DriftTracking.Review(channels, new FitQuality { Residual = 0 }).Doubts.ToList().ForEach(_rig.Findings.Doubt);
        return channels;
    }

    /// <summary>The analyser's sweep under each pattern, one [F,M,L] a row.</summary>
    public ComplexMatrix SweepAll(int count, Func<int, SurfacePattern> pattern, string stage) =>
        Rows(Each(count, stage, k => Read(pattern(k), index => Analyser!.Sweep(index, Cancellation)).Data));

    /// <summary>Every block of a training; where it has reference blocks, they bridge a loss of sync.</summary>
    public CapturedBlock[] Play(Training training, ArraySet symbols, string stage)
    {
        CapturedBlock Once(int k)
        {
            _rig.Job.Progress(new JobProgress(stage, k + 1, training.BlockCount));
            return CaptureOnce(training.Pattern(k), training.Transmit(k, symbols), training.Frame(k));
        }

        return training is TrackedTraining tracked
            ? [.. new TrackedCapture(tracked, _rig.Radio.Find<SampleRadio>(), _rig.Retrying).Stepwise([], Once).Select(taken => taken.Block)]
            : [.. Enumerable.Range(0, training.BlockCount).Select(k => _rig.Retrying(() => Once(k)))];
    }

    /// <summary>Takes <paramref name="count"/> readings, and reports the progress.</summary>
    public T[] Each<T>(int count, string stage, Func<int, T> read) => [.. Enumerable.Range(0, count).Select(k =>
    {
        var reading = read(k);
        _rig.Job.Progress(new JobProgress(stage, k + 1, count));
        return reading;
    })];

    /// <summary>Waits, and sends the pattern again each second so that a board's watchdog stays quiet.</summary>
    public void Hold(SurfacePattern pattern, TimeSpan time)
    {
        var slice = TimeSpan.FromMilliseconds(_rig.Settings.Capture.WatchdogMs is > 0 and < 2000 and var silence ? silence / 2.0 : 1000);
        for (var left = time; left > TimeSpan.Zero; left -= slice)
        {
            _rig.Apply(pattern);
            Cancellation.WaitHandle.WaitOne((int)Math.Ceiling(Math.Min(left.TotalMilliseconds, slice.TotalMilliseconds)));
        }

        Cancellation.ThrowIfCancellationRequested();
    }

    public int[] RandomStates(SeededRandom random) => [.. Enumerable.Range(0, _rig.Design.Surface.Elements).Select(_ => random.Next(_rig.Design.Surface.Table.States))];

    private static ComplexMatrix Rows(Complex[][] rows) => new(rows.Length, rows[0].Length, [.. rows.SelectMany(row => row)]);

    // An analyser's block holds every frequency of its sweep, and the carrier is the middle one.
    private ComplexMatrix AtCarrier(ComplexMatrix received)
    {
        int count = Analyser?.FrequenciesHz.Count ?? 1, size = received.Data.Length / count;
        return count == 1 ? received : new ComplexMatrix(received.Rows / count, received.Columns, received.Data[(count / 2 * size)..(((count / 2) + 1) * size)]);
    }

    private CapturedBlock CaptureOnce(SurfacePattern pattern, ComplexMatrix transmit, int frame = 0)
    {
        Hold(pattern, ExtraSettling);
        return _rig.CaptureOnce(pattern, new BlockRequest(NextIndex++, Frame + frame, transmit));
    }

    private T Read<T>(SurfacePattern pattern, Func<long, T> read)
    {
        Hold(pattern, ExtraSettling);
        long index = NextIndex++;
        return _rig.Measure(pattern, () => read(index));
    }
}
