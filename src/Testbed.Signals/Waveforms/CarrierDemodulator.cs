namespace Testbed.Signals;

/// <summary>Reads bursts of the single carrier through its matched filter.</summary>
internal sealed class CarrierDemodulator(Waveform waveform, MatchedFilter filter) : IDemodulator
{
    // Echoes are looked for so many symbols before and after the strongest path.
    private const int EchoReach = 12;

    public BurstFault TooDispersive { get; } = new(
        "the channel is too dispersive for a single carrier: its echoes smear the symbols",
        "Set radio.waveform.kind to ofdm, or lower the symbol rate.");

    public LeaderFit Settle(ReadOnlyMemory<float> window, Cut cut, (SyncSequence Sent, ComplexMatrix Heard) chirps, double? silence)
    {
        var (sent, fit) = (chirps.Sent.Symbols, chirps.Sent.Fit(chirps.Heard));
        var rest = chirps.Heard.Minus(fit.Channel.Times(sent));
        double late = 0, looks = 2 * EchoReach * rest.Rows;
        for (int lag = -EchoReach; lag <= EchoReach; lag++)
        {
            for (int m = 0; m < rest.Rows; m++)
            {
                var shifted = sent.Row(0).Slice(Math.Max(-lag, 0), sent.Columns - Math.Abs(lag));
                late += Vectors.Inner(shifted, rest.Row(m)[Math.Max(lag, 0)..]).Power() / sent.Energy;
            }
        }

        // Shifted chirps overlap, since they do not fill the band.
        double beyondNoise = Waveform.ChirpSweep * (late - (fit.Noise * (looks + (6 * Math.Sqrt(looks)))));
        return new(cut, fit, Math.Max(beyondNoise, 0) / chirps.Heard.Energy);
    }

    public void Load(ReadOnlyMemory<float> window, Cut cut) => filter.Load(window.Span, cut);

    public SyncFit Sync(Cut cut, Burst burst) => waveform.Sync(burst.Serial).Fit(filter.Symbols(cut, 0, waveform.SyncSymbols));

    // A reference block is rebuilt from the channel of its sync symbols, which hold more energy.
    public ComplexMatrix Block(Cut cut, Burst burst) =>
        burst.Reference is { } known ? Sync(cut, burst).Channel.Times(known) : filter.Symbols(cut, waveform.SyncSymbols, burst.Symbols);
}
