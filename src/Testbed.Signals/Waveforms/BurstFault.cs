namespace Testbed.Signals;

/// <summary>Why a burst cannot be used.</summary>
/// <param name="Cause">What was wrong, as the end of a sentence that names the block.</param>
/// <param name="Cure">What to do about it.</param>
internal sealed record BurstFault(string Cause, string Cure)
{
    private const string Streaming = "Look for underruns (U) and overruns (O) in the radio's output; lower radio.waveform.sampleRateHz, or raise radio.zmq.leadMs or radio.soapy.leadMs.";

    public static BurstFault NoLeader { get; } = new(
        "no sync was found: the leader was not heard",
        "Check the cables, frequency and gains, that both ends have the same sample rate and number of channels, and that the carrier offset is under a tenth of the symbol rate. If only the reference pattern is weak, try another tracking.patternSeed.");

    public static BurstFault Unheard { get; } = new("sync was lost: the sync symbols were not heard where they should be", $"{Streaming} If the link is weak, raise radio.waveform.syncSymbols.");

    public static BurstFault Garbled { get; } = new("sync was lost: another signal stands in place of the sync symbols", $"{Streaming} Interference, overload and echoes longer than a symbol do the same.");

    public static BurstFault Slipped { get; } = new("sync was lost: the timing slipped", Streaming);

    public static BurstFault CarrierJumped { get; } = new(
        "sync was lost: the carrier's phase turned too far between two references",
        "Give both radios one reference clock, or lower tracking.every.");

    public static BurstFault NotShared { get; } = new("there is a carrier offset although radio.waveform.sharedClock is set", "Unset it, or connect the reference clock.");

    /// <summary>The fault of a window whose largest I or Q value is <paramref name="peak"/>, if any.</summary>
    public static BurstFault? OfLevel(float peak, double clipLevel) =>
        !float.IsFinite(peak) ? new("some samples are not finite numbers", "Check the sample format at both ends.")
        : Math.Abs(peak) >= clipLevel ? new(
            $"the receiver clipped: a sample reached {Math.Abs(peak):G3} of full scale",
            "Lower the receive gain or radio.waveform.amplitudeLimit; if full scale is not 1, set radio.waveform.clipLevel.")
        : null;
}
