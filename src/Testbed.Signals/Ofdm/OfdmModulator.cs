namespace Testbed.Signals;

/// <summary>
/// From symbols on subcarriers to samples. Each symbol is turned by a quarter cycle that the receiver knows, since a row of
/// equal pilots would otherwise add up to one tall peak. Thread-safe.
/// </summary>
internal sealed class OfdmModulator
{
    /// <summary>The known symbols that end the leader.</summary>
    public const int PreambleSymbols = 16;

    /// <summary>The serial number that turns them.</summary>
    public const long PreambleSerial = -1;

    // Bursts cycle through so many keys, and each symbol takes its turns from another place in one long sequence.
    private const int Keys = 31, Sequence = 4093;
    private readonly Complex[] _turns;
    private readonly Fft _fft;
    private readonly double _limit;

    public OfdmModulator(OfdmSettings settings, int transmitAntennas, double peakSymbol, double amplitudeLimit)
    {
        (Places, Size, Prefix) = (settings.Places(), settings.Size, settings.PrefixSamples);
        (_fft, _limit) = (new Fft(Size), amplitudeLimit * (1 - 1e-6));
        Scale = amplitudeLimit / Decibels.ToAmplitude(settings.PeakDb) / (peakSymbol * Math.Sqrt(Places.Length));
        var random = new SeededRandom(0).Fork("ofdm");
        _turns = [.. Enumerable.Range(0, Sequence + Places.Length).Select(_ => Phases.Root(random.Next(4), 4))];

        // One symbol more than the channel has unknowns shows whether the burst is the one awaited.
        Sync = ComplexMatrix.Create(transmitAntennas, transmitAntennas + 1, (l, s) => peakSymbol * Phases.Root(l * s, transmitAntennas + 1));
        Preamble = ComplexMatrix.Create(1, PreambleSymbols, (_, _) => peakSymbol);
    }

    /// <summary>Each subcarrier, in spacings from the carrier.</summary>
    public int[] Places { get; }

    public int Size { get; }

    public int Prefix { get; }

    /// <summary>From a symbol to its subcarrier's amplitude, in shares of full scale.</summary>
    public double Scale { get; }

    /// <summary>What every subcarrier sends before a block, with a row for each antenna.</summary>
    public ComplexMatrix Sync { get; }

    /// <summary>What every subcarrier of the first antenna sends after the leader's chirps.</summary>
    public ComplexMatrix Preamble { get; }

    /// <summary>The samples of that many symbols, and of the silence in which their echoes end.</summary>
    public long Samples(int symbols) => ((long)symbols * (Size + Prefix)) + Prefix;

    /// <summary>The turn of each subcarrier in one symbol of a burst.</summary>
    public ReadOnlySpan<Complex> Turns(long serial, int symbol) =>
        _turns.AsSpan((int)(((((serial % Keys) + 1) * 127) + (symbol * 67L)) % Sequence), Places.Length);

    /// <summary>Writes symbols into interleaved samples.</summary>
    /// <param name="symbols">A column for each symbol. A row for each antenna serves all subcarriers; or there is such a group of rows for each.</param>
    /// <param name="antennas">The rows of a group.</param>
    /// <param name="place">The burst's serial number, and the number of the first symbol in it.</param>
    /// <param name="samples">From the burst's first symbol on, with I and Q of each channel in turn.</param>
    public void Write(ComplexMatrix symbols, int antennas, (long Serial, int First) place, Span<float> samples)
    {
        Complex[] bins = new Complex[Size], scratch = new Complex[Size];
        int stride = 2 * Sync.Rows, group = symbols.Rows == antennas ? 0 : antennas;
        for (int t = 0; t < symbols.Columns; t++)
        {
            var turns = Turns(place.Serial, place.First + t);
            for (int l = 0; l < antennas; l++)
            {
                // With the subcarriers mirrored, the forward transform is the inverse one.
                Array.Clear(bins);
                for (int f = 0; f < Places.Length; f++)
                {
                    bins[(Size - Places[f]) % Size] = Scale * turns[f] * symbols[(f * group) + l, t];
                }

                var body = _fft.Transform(bins, scratch);
                for (int n = -Prefix, at = ((place.First + t) * (Size + Prefix) * stride) + (2 * l); n < Size; n++, at += stride)
                {
                    var sample = body[n < 0 ? n + Size : n];
                    sample = sample.Power() > _limit * _limit ? sample * (_limit / sample.Magnitude) : sample;
                    (samples[at], samples[at + 1]) = ((float)sample.Real, (float)sample.Imaginary);
                }
            }
        }
    }
}
