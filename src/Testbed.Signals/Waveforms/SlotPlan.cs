namespace Testbed.Signals;

/// <summary>Slots of equal length, one pattern and one burst in each, for a board that steps by itself.</summary>
internal sealed class SlotPlan
{
    /// <summary>Slots no shorter than <paramref name="dwell"/> that fit blocks of <paramref name="blockSymbols"/> after the surface has settled.</summary>
    public SlotPlan(Waveform waveform, int blockSymbols, TimeSpan settle, TimeSpan dwell)
    {
        var settings = waveform.Settings;
        double settling = settle.TotalSeconds * settings.SampleRateHz, guard = settings.GuardSymbols * settings.SamplesPerSymbol;
        double burst = waveform.BurstSamples(blockSymbols);

        // Boards count in microseconds. The spare symbol keeps bursts apart when the board's timer runs fast.
        double least = (burst + settling + settings.SamplesPerSymbol) / settings.SampleRateHz * 1e6;
        Period = TimeSpan.FromMicroseconds((long)Math.Ceiling(Math.Max(least, dwell.TotalMicroseconds) - 1e-6));
        Samples = Period.TotalSeconds * settings.SampleRateHz;
        double spare = (Samples - settling - (burst - guard)) / 2;
        BurstOffset = settling + spare - guard;
        Tolerance = spare + (waveform.Pulse.Tail * settings.SamplesPerSymbol / 2.0);
    }

    public TimeSpan Period { get; }

    /// <summary>The period in transmitted samples.</summary>
    public double Samples { get; }

    /// <summary>The samples from the start of a slot to that of its burst, whose guard may reach into the slot before.</summary>
    public double BurstOffset { get; }

    /// <summary>The samples by which the board may step early or late without touching a burst.</summary>
    public double Tolerance { get; }
}
