namespace Testbed.Signals;

/// <summary>
/// The transmit waveform. A burst is guard, pulse tail, sync symbols, block, pulse tail; the leader is a long
/// guard and two chirps. Under OFDM a burst's symbols are OFDM symbols, and some more end the leader. Lengths are counted
/// in symbols of the single carrier. Samples are I and Q in single precision, with the channels interleaved.
/// </summary>
internal sealed class Waveform
{
    /// <summary>The symbols of each of the leader's two chirps.</summary>
    public const int ChirpSymbols = 512;

    /// <summary>The share of the symbol rate that a chirp sweeps.</summary>
    public const double ChirpSweep = 0.8;

    /// <summary>The silent symbols before the leader.</summary>
    public const int LeaderGuard = 256;

    private const long MaxBurstValues = 1 << 27;

    // Bursts cycle through this many sync sequences, so that a stale one is not taken for the one awaited.
    private readonly SyncSequence?[] _syncs = new SyncSequence[31];
    private readonly double[] _taps;

    /// <summary>A waveform for blocks in which no symbol is larger than <paramref name="peakSymbol"/>.</summary>
    public Waveform(WaveformSettings settings, int transmitAntennas, double peakSymbol)
    {
        (Settings, TransmitAntennas, PeakSymbol) = (settings, transmitAntennas, peakSymbol);
        Pulse = new Pulse(settings.RollOff);
        SyncSymbols = Math.Max(8, (settings.SyncSymbols + transmitAntennas - 1) / transmitAntennas) * transmitAntennas;
        int step = settings.SamplesPerSymbol;
        _taps = [.. Enumerable.Range(0, 2 * Pulse.Tail * step + 1).Select(i => Pulse.At(((double)i / step) - Pulse.Tail))];

        // The worst run of symbols just reaches the limit, so no sample ever needs clipping.
        double worst = Enumerable.Range(0, step).Max(phase => _taps.Where((_, i) => i % step == phase).Sum(Math.Abs));
        Scale = settings.AmplitudeLimit * (1 - 1e-6) / (peakSymbol * worst);
        Ofdm = settings.Kind == WaveformKind.Ofdm ? new(settings.Ofdm, transmitAntennas, peakSymbol, settings.AmplitudeLimit) : null;
    }

    public WaveformSettings Settings { get; }

    public int TransmitAntennas { get; }

    public double PeakSymbol { get; }

    public Pulse Pulse { get; }

    public int SyncSymbols { get; }

    /// <summary>Null for the single carrier.</summary>
    public OfdmModulator? Ofdm { get; }

    /// <summary>F: a block has a group of rows for each.</summary>
    public int Subcarriers => Ofdm?.Places.Length ?? 1;

    /// <summary>The noise of a sample that leaves noise of unit variance on a block's symbols.</summary>
    public double NoiseGain => Ofdm is { } ofdm ? ofdm.Size * ofdm.Scale * ofdm.Scale : Settings.SamplesPerSymbol * Scale * Scale;

    /// <summary>From symbols to shares of full scale.</summary>
    public double Scale { get; }

    public double SymbolRateHz => Settings.SampleRateHz / Settings.SamplesPerSymbol;

    /// <summary>The symbols from the start of a burst to the peak of its first sync symbol.</summary>
    public int SyncStart => Settings.GuardSymbols + Pulse.Tail;

    /// <summary>The symbols from the peak of the leader's first chirp symbol to the end of its last pulse.</summary>
    public int ChirpSpan => (2 * ChirpSymbols) + Pulse.Tail;

    /// <summary>The same to the end of the leader.</summary>
    public int LeaderSpan => ChirpSpan + (int)(Ofdm is null ? 0 : OfdmSpan(OfdmModulator.PreambleSymbols));

    public int LeaderSamples => (LeaderGuard + Pulse.Tail + LeaderSpan) * Settings.SamplesPerSymbol;

    /// <summary>The symbols that the sync symbols and a block take.</summary>
    public long Span(int blockSymbols) => Ofdm is null ? (long)SyncSymbols + blockSymbols : OfdmSpan(Ofdm.Sync.Columns + blockSymbols);

    /// <summary>An up-chirp and then a down-chirp, as one row.</summary>
    public ComplexMatrix Chirps() => ComplexMatrix.Create(1, 2 * ChirpSymbols, (_, n) =>
    {
        double centred = (n % ChirpSymbols) - ((ChirpSymbols - 1) / 2.0);
        return Complex.FromPolarCoordinates(PeakSymbol, (n < ChirpSymbols ? 1 : -1) * Math.PI * ChirpSweep * centred * centred / ChirpSymbols);
    });

    public long BurstSamples(int blockSymbols) => (SyncStart + Span(blockSymbols) + Pulse.Tail) * Settings.SamplesPerSymbol;

    /// <summary>
    /// The samples from the start of the leader to each of the empty bursts that follow it. Each gap is four times the last,
    /// so each measures the carrier offset finely enough to count the turns in the next, up to <paramref name="horizon"/> samples.
    /// </summary>
    public long[] Probes(double horizon)
    {
        // Between OFDM references nothing corrects the timing, so the clock's rate must be known over as many blocks.
        horizon = Ofdm is null ? horizon : Math.Max(horizon, Math.Min(8 * horizon, Settings.SampleRateHz / 4));
        List<long> offsets = [LeaderSamples];
        for (long gap = Math.Max(2 * ChirpSymbols * Settings.SamplesPerSymbol, BurstSamples(0)); ; gap *= 4)
        {
            offsets.Add(offsets[^1] + gap);
            if (2 * gap >= horizon || Settings.SharedClock)
            {
                return [.. offsets];
            }
        }
    }

    /// <summary>The sync symbols of the burst with that serial number.</summary>
    public SyncSequence Sync(long serial)
    {
        int index = (int)(serial % _syncs.Length);
        if (_syncs[index] is { } known)
        {
            return known;
        }

        var random = new SeededRandom(index).Fork("sync");
        Complex[] chips = [.. Enumerable.Range(0, SyncSymbols).Select(_ => PeakSymbol * Phases.Root(random.Next(4), 4))];
        return _syncs[index] = new SyncSequence(ComplexMatrix.Create(TransmitAntennas, SyncSymbols, (l, n) => chips[n] * Phases.Root(l * n, TransmitAntennas)), Pulse);
    }

    /// <summary>The samples of one block behind its sync symbols: L×T for all subcarriers, or such a group of rows for each.</summary>
    public float[] Burst(long serial, ComplexMatrix block)
    {
        if ((block.Rows != TransmitAntennas && block.Rows != Subcarriers * TransmitAntennas) || !block.Data.All(z => z.Magnitude <= PeakSymbol * (1 + 1e-9)))
        {
            throw new BadInputException(
                $"A block for {block.Rows} antennas does not fit a waveform for {TransmitAntennas} antennas with symbols up to {PeakSymbol:G4}; it was not sent.",
                "Check transmitAntennas, and scale the symbols down.");
        }

        if (Ofdm is not null)
        {
            RefuseHuge(BurstSamples(block.Columns), TransmitAntennas);
            float[] samples = new float[2 * TransmitAntennas * BurstSamples(block.Columns)];
            Ofdm.Write(Ofdm.Sync, TransmitAntennas, (serial, 0), From(SyncStart, samples));
            Ofdm.Write(block, TransmitAntennas, (serial, Ofdm.Sync.Columns), From(SyncStart, samples));
            return samples;
        }

        var sync = Sync(serial).Symbols;
        return Shape(Settings.GuardSymbols, ComplexMatrix.Create(block.Rows, SyncSymbols + block.Columns, (l, n) => n < SyncSymbols ? sync[l, n] : block[l, n - SyncSymbols]));
    }

    // The leader and the tone leave from the first antenna alone, since equal signals from several could cancel.
    public float[] Leader()
    {
        float[] samples = Shape(LeaderGuard, Chirps());
        RefuseHuge(LeaderSamples, TransmitAntennas);
        Array.Resize(ref samples, 2 * TransmitAntennas * LeaderSamples);
        Ofdm?.Write(Ofdm.Preamble, 1, (OfdmModulator.PreambleSerial, 0), From(LeaderGuard + Pulse.Tail + ChirpSpan, samples));
        return samples;
    }

    /// <summary>A steady carrier that starts where a burst's sync symbols would.</summary>
    public float[] Tone(int symbols)
    {
        RefuseHuge((double)symbols * Settings.SamplesPerSymbol, TransmitAntennas);
        return Shape(Settings.GuardSymbols, ComplexMatrix.Create(1, symbols, (_, _) => PeakSymbol));
    }

    /// <summary>Refuses a stretch of samples that would not fit in half a gigabyte.</summary>
    public static void RefuseHuge(double samples, int channels)
    {
        if (!(2 * samples * channels <= MaxBurstValues))
        {
            throw new BadInputException(
                $"One burst would be {samples:F0} samples on {channels} channels; the limit is {MaxBurstValues / 2} in all.",
                "Lower symbolsPerBlock, radio.waveform.samplesPerSymbol, radio.waveform.guardSymbols or the sample rate.");
        }
    }

    private long OfdmSpan(int symbols) => (Ofdm!.Samples(symbols) + Settings.SamplesPerSymbol - 1) / Settings.SamplesPerSymbol;

    private Span<float> From(int symbol, float[] samples) => samples.AsSpan(2 * TransmitAntennas * symbol * Settings.SamplesPerSymbol);

    private float[] Shape(int guard, ComplexMatrix symbols)
    {
        int step = Settings.SamplesPerSymbol, stride = 2 * TransmitAntennas;
        long length = ((long)guard + symbols.Columns + (2 * Pulse.Tail)) * step;
        RefuseHuge(length, TransmitAntennas);
        float[] samples = new float[length * stride];
        for (int l = 0; l < symbols.Rows; l++)
        {
            ReadOnlySpan<Complex> row = symbols.Row(l);
            for (int i = 0; i < length - (guard * step); i++)
            {
                Complex sum = 0;
                for (int n = Math.Min(i / step, row.Length - 1), tap = i - (n * step); n >= 0 && tap < _taps.Length; n--, tap += step)
                {
                    sum += row[n] * _taps[tap];
                }

                int at = (((guard * step) + i) * stride) + (2 * l);
                (samples[at], samples[at + 1]) = ((float)(sum.Real * Scale), (float)(sum.Imaginary * Scale));
            }
        }

        return samples;
    }
}
