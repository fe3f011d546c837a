namespace Testbed.Signals;

/// <summary>What the leader showed.</summary>
/// <param name="Cut">Where its first chirp symbol lies, and the carrier.</param>
/// <param name="Fit">The fit of its known symbols.</param>
/// <param name="Echoes">The share of its power that came too late for this waveform.</param>
internal sealed record LeaderFit(Cut Cut, SyncFit Fit, double Echoes);

/// <summary>
/// The part of receiving that depends on the waveform's kind. Times are in symbols of the single carrier and noise is that
/// after its matched filter, since the leader and the tones are of that kind in either case. Not thread-safe.
/// </summary>
internal interface IDemodulator
{
    /// <summary>The fault of a channel whose echoes last too long.</summary>
    BurstFault TooDispersive { get; }

    /// <summary>Finishes timing and carrier, which the leader's chirps gave for their strongest path.</summary>
    /// <param name="window">The leader's samples.</param>
    /// <param name="cut">What the chirps gave.</param>
    /// <param name="chirps">What was sent, and what was heard under that cut.</param>
    /// <param name="silence">The noise before the leader, where enough of it was received.</param>
    LeaderFit Settle(ReadOnlyMemory<float> window, Cut cut, (SyncSequence Sent, ComplexMatrix Heard) chirps, double? silence);

    /// <summary>Takes a burst's samples, which must stay as they are while it is read.</summary>
    void Load(ReadOnlyMemory<float> window, Cut cut);

    /// <summary>Fits the known symbols of the loaded burst.</summary>
    SyncFit Sync(Cut cut, Burst burst);

    /// <summary>The loaded burst's block: M×T, or such a group of rows for each subcarrier.</summary>
    ComplexMatrix Block(Cut cut, Burst burst);

    /// <summary>Says which channel [F,M,L] the next reference has when it is timed rightly; null for any.</summary>
    void Expect(Complex[]? channel, int frame)
    {
    }
}
