using System.Numerics.Tensors;

namespace Testbed.Signals;

/// <summary>A burst to look for.</summary>
/// <param name="SentAt">The transmitted sample at which it starts.</param>
/// <param name="Serial">The number that chose its sync symbols.</param>
/// <param name="Symbols">The length of its block, T.</param>
/// <param name="Frame">The frame that it belongs to.</param>
/// <param name="Reference">The L×T block, when it was sent under the reference pattern.</param>
internal sealed record Burst(long SentAt, long Serial, int Symbols, int Frame = 0, ComplexMatrix? Reference = null);

/// <summary>A block with the samples that it was cut from.</summary>
/// <param name="Block">M×T, or such a group of rows for each subcarrier.</param>
/// <param name="Serial">The number that chose its sync symbols.</param>
/// <param name="Cut">How it was cut.</param>
/// <param name="From">The received sample at which the window starts.</param>
/// <param name="Window">The raw samples, valid until the next burst is received.</param>
internal sealed record Reception(ComplexMatrix Block, long Serial, Cut Cut, long From, ReadOnlyMemory<float> Window);

/// <summary>
/// From samples to blocks. The leader gives timing and carrier; sync symbols refine them wherever they are heard,
/// and the clocks run on through silent blocks. Only a reference burst must be heard.
/// </summary>
/// <remarks>Sync symbols serve timing only, and never enter the channel estimate.</remarks>
/// <param name="waveform">What was sent.</param>
/// <param name="source">What was received.</param>
/// <param name="rate">The nominal number of received samples for each one sent.</param>
/// <param name="pathGain">A known gain between the two, which is divided out.</param>
internal sealed class BurstReceiver(Waveform waveform, ISampleSource source, double rate = 1, double pathGain = 1)
{
    // The symbols by which a window outlasts its burst.
    private const int Margin = 2;

    // With no reference among them, so many silent bursts are taken for lost sync.
    private const int MaxUnheard = 256;

    // Timing is never believed to be better than this, in symbols, and may always be off by the slack.
    private const double TimingFloor = 0.002, TimingSlack = 0.1, TimingReach = 0.75;

    // Echoes with this share of the power (−30 dB) are worth a word.
    private const double NotableEchoes = 0.001;
    private readonly int _sentStep = waveform.Settings.SamplesPerSymbol;
    private readonly MatchedFilter _filter = new(waveform.Pulse, waveform.Settings.SamplesPerSymbol * rate);
    private (SampleClock Samples, CarrierClock Carrier)? _clocks;
    private float[] _buffer = [];
    private Complex[] _dc = [];
    private double _dcSamples;
    private double _echoes;
    private int _unheard;

    public bool Locked => _clocks is not null;

    /// <summary>The noise of one symbol, as measured on the leader.</summary>
    public double Noise { get; private set; }

    public double CarrierOffsetHz => Clocks.Carrier.Frequency * rate * waveform.Settings.SampleRateHz;

    /// <summary>How much faster the receiver's clock runs than the transmitter's.</summary>
    public double ClockOffsetPpm => ((Clocks.Samples.Rate / rate) - 1) * 1e6;

    /// <summary>What to say of a channel whose echoes, as the leader showed them, last too long for the waveform; else null.</summary>
    public string? EchoWarning => _echoes > NotableEchoes
        ? FormattableString.Invariant($"On the leader, {Demodulator.TooDispersive.Cause} ({Decibels.FromPower(_echoes):F0} dB). {Demodulator.TooDispersive.Cure}")
        : null;

    private IDemodulator Demodulator => field ??= waveform.Ofdm is null ? new CarrierDemodulator(waveform, _filter) : new OfdmDemodulator(waveform, rate);

    private (SampleClock Samples, CarrierClock Carrier) Clocks => _clocks ?? throw new InvalidOperationException("Find the leader first.");

    public void Unlock() => _clocks = null;

    /// <inheritdoc cref="CarrierClock.Forget"/>
    public void ForgetReference() => Clocks.Carrier.Forget();

    /// <inheritdoc cref="IDemodulator.Expect"/>
    public void Expect(Complex[]? channel, int frame) => Demodulator.Expect(channel, frame);

    /// <summary>The received sample at which a transmitted one arrives.</summary>
    public double Received(long sentAt) => Clocks.Samples.Received(sentAt);

    /// <summary>Looks among the received samples <paramref name="from"/> … <paramref name="until"/> for the leader.</summary>
    public BurstFault? Acquire(long sentAt, long from, long until)
    {
        Unlock();
        double step = _sentStep * rate;
        int tail = waveform.Pulse.Tail, count = 2 * Waveform.ChirpSymbols;
        var search = new LeaderSearch(waveform, source, step);
        var chirps = new SyncSequence(waveform.Chirps(), waveform.Pulse);
        var unfound = BurstFault.NoLeader;
        foreach (var (start, frequency) in search.Candidates(from, until))
        {
            long first = Math.Max(0, (long)(start - ((Waveform.LeaderGuard + tail - Margin) * step)));
            var samples = Read(first, start - first + ((waveform.LeaderSpan + Margin) * step));
            var window = samples.Span;
            if (LevelFault(window) is { } fault)
            {
                return fault;
            }

            (_dc, _dcSamples) = (new Complex[source.Channels], 0);
            LearnDc(window, (int)(start - first - ((tail + Margin) * step)));
            var cut = new Cut(start - first, step, 0, frequency, 1 / (waveform.Scale * pathGain), _dc);
            for (int pass = 0; pass < 3; pass++)
            {
                _filter.Load(window, cut);
                cut = cut with { Frequency = cut.Frequency + (LeaderSearch.ResidualFrequency(_filter.Symbols(cut, 0, count), chirps.Symbols) / step) };
                _filter.Load(window, cut);
                cut = cut with { Start = cut.Start - (Math.Clamp(chirps.Fit(_filter.Symbols(cut, 0, count)).Late, -0.5, 0.5) * step) };
            }

            // Samples with the channels split wrongly can match in part, so the leader must also explain what the silence does not.
            int quiet = Math.Min(Waveform.LeaderGuard / 2, (int)(cut.Start / step) - (2 * tail));
            double? silence = quiet < 16 ? null : _filter.Symbols(cut, -tail - quiet, quiet).Energy / (quiet * source.Channels);
            (cut, var fit, _echoes) = Demodulator.Settle(samples, cut, (chirps, _filter.Symbols(cut, 0, count)), silence);
            Noise = fit.Noise;
            if (fit.Heard && !(silence is { } noise && IsGarbled(fit, noise)))
            {
                return Lock(sentAt + ((Waveform.LeaderGuard + tail + (count / 2)) * _sentStep), first + cut.Start + (count / 2 * step), cut, fit);
            }

            unfound = fit.Heard && 2 * _echoes * fit.Power > fit.Noise - silence ? Demodulator.TooDispersive : unfound;
        }

        return BurstFault.OfLevel(search.Peak, waveform.Settings.ClipLevel) ?? unfound;
    }

    /// <summary>Cuts one block.</summary>
    public (Reception? Reception, BurstFault? Fault) Receive(Burst burst)
    {
        var (from, window, cut) = Open(burst.SentAt, waveform.Span(burst.Symbols));
        if (LevelFault(window.Span) is { } level)
        {
            return (null, level);
        }

        Demodulator.Load(window, cut);
        var fit = Demodulator.Sync(cut, burst);
        double middle = burst.SentAt + ((waveform.SyncStart + (waveform.Span(waveform.Ofdm is null ? 0 : burst.Symbols) / 2.0)) * _sentStep);
        if (Follow(burst, fit, middle, cut.Step) is { } fault)
        {
            Unlock();
            return (null, EchoWarning is { } echoes ? fault with { Cure = $"{echoes} {fault.Cure}" } : fault);
        }

        LearnDc(window.Span, (int)((waveform.Settings.GuardSymbols - 1) * cut.Step));
        cut = cut with { Start = Received(burst.SentAt + (waveform.SyncStart * _sentStep)) - from, Step = _sentStep * Clocks.Samples.Rate };
        return (new Reception(Demodulator.Block(cut, burst), burst.Serial, cut, from, window), null);
    }

    /// <summary>Takes in one of the empty bursts that follow the leader.</summary>
    public BurstFault? Probe(long sentAt, long serial, int frame) => Receive(new Burst(sentAt, serial, 0, frame, new ComplexMatrix(waveform.TransmitAntennas, 0))).Fault;

    /// <summary>The M×<paramref name="symbols"/> symbols of a tone.</summary>
    public (ComplexMatrix? Symbols, BurstFault? Fault) Listen(long sentAt, int symbols)
    {
        var (_, window, cut) = Open(sentAt, symbols);
        if (LevelFault(window.Span) is { } fault)
        {
            return (null, fault);
        }

        _filter.Load(window.Span, cut);
        return (_filter.Symbols(cut, 0, symbols), null);
    }

    /// <summary>The block of a burst that was found earlier, from the received samples of its window.</summary>
    public ComplexMatrix Again(long from, long samples, Cut cut, Burst burst)
    {
        Demodulator.Load(Read(from, samples), cut);
        return Demodulator.Block(cut, burst);
    }

    private static bool IsGarbled(SyncFit fit, double noise) => fit.Noise > (3 * noise) + (0.1 * fit.Power);

    private static double TimingVariance(SyncFit fit, double step) => (fit.LateVariance + (TimingFloor * TimingFloor)) * step * step;

    private BurstFault? Lock(double sent, double received, Cut cut, SyncFit fit)
    {
        bool shared = waveform.Settings.SharedClock;
        if (shared && Math.Abs(cut.Frequency * cut.Step) > 2e-4)
        {
            return BurstFault.NotShared;
        }

        _unheard = 0;
        _clocks = (
            new SampleClock(sent, received, TimingVariance(fit, cut.Step), rate, shared),
            new CarrierClock(shared ? 0 : cut.Frequency, received, Waveform.ChirpSymbols * cut.Step, shared));
        return null;
    }

    private BurstFault? Follow(Burst burst, SyncFit fit, double middle, double step)
    {
        _unheard = fit.Heard ? 0 : _unheard + 1;
        if (IsGarbled(fit, Noise))
        {
            return BurstFault.Garbled;
        }

        if (!fit.Heard)
        {
            return burst.Reference is not null || _unheard > MaxUnheard ? BurstFault.Unheard : null;
        }

        // What is far below the reference may be no more than rounding, and says nothing about timing.
        if ((burst.Reference is not null || fit.Power > Noise / 100) && double.IsFinite(fit.LateVariance)
            && (Math.Abs(fit.Late) > TimingReach || !Clocks.Samples.Correct(middle, -fit.Late * step, TimingVariance(fit, step), TimingSlack * step)))
        {
            return BurstFault.Slipped;
        }

        return burst.Reference is null || Clocks.Carrier.Follow(Clocks.Samples.Received(middle), fit.Channel, burst.Frame) ? null : BurstFault.CarrierJumped;
    }

    private (long From, ReadOnlyMemory<float> Window, Cut Cut) Open(long sentAt, long symbols)
    {
        var (samples, carrier) = Clocks;
        double step = _sentStep * samples.Rate, start = Received(sentAt + (waveform.SyncStart * _sentStep));
        long from = (long)Math.Ceiling(Received(sentAt));
        source.Release(from);
        var window = Read(from, start - from + ((symbols + waveform.Pulse.Tail + Margin) * step));
        return (from, window, new Cut(start - from, step, carrier.Phase(from), carrier.Frequency, 1 / (waveform.Scale * pathGain), _dc));
    }

    private ReadOnlyMemory<float> Read(long from, double samples)
    {
        Waveform.RefuseHuge(samples, source.Channels);
        int length = 2 * (int)samples * source.Channels;
        if (_buffer.Length < length)
        {
            _buffer = new float[length + (16 * source.Channels)];
        }

        source.Read(from, _buffer.AsSpan(0, length));
        return _buffer.AsMemory(0, length);
    }

    private BurstFault? LevelFault(ReadOnlySpan<float> window) => BurstFault.OfLevel(TensorPrimitives.MaxMagnitude(window), waveform.Settings.ClipLevel);

    // A running mean over the silence of the last 64 bursts or so.
    private void LearnDc(ReadOnlySpan<float> window, int silentSamples)
    {
        if (silentSamples > 0)
        {
            _dcSamples = Math.Min(_dcSamples, 64.0 * silentSamples) + silentSamples;
            double weight = silentSamples / _dcSamples;
            _dc = [.. MatchedFilter.Mean(window[..(2 * silentSamples * source.Channels)], source.Channels).Select((mean, m) => _dc[m] + (weight * (mean - _dc[m])))];
        }
    }
}
