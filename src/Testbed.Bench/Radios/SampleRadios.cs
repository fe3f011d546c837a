namespace Testbed.Bench;

/// <summary>What the radios that work on samples share: soapy, zmq, and the simulated one in its sample mode.</summary>
internal static class SampleRadios
{
    /// <summary>Refuses settings that would otherwise be passed over in silence.</summary>
    public static void Check(Settings settings, bool inUse)
    {
        var impairments = settings.Radio.Impairments;
        if (inUse && settings.Tracking.Enabled == false)
        {
            throw new BadInputException("A radio that works on samples keeps sync by the reference blocks, and tracking.enabled is false.", "Leave it out; raise tracking.every for fewer references.");
        }

        string? needsSamples = inUse ? null
            : settings.Capture.Mode == CaptureMode.Continuous ? "capture.mode 'continuous' needs"
            : settings.Capture.KeepSamples ? "capture.keepSamples needs"
            : impairments with { PhaseWalkDeg = 0, GainWalkDb = 0, ChainGainDb = 0, ChainPhaseDeg = 0, Samples = false } != new ImpairmentSettings() && !impairments.Samples ? "Delay, offsets, gain and losses in radio.impairments need"
            : null;
        if (needsSamples is not null)
        {
            throw new BadInputException($"{needsSamples} a radio that works on samples.", "Set radio.impairments.samples=true for the simulated radio, or use the soapy or zmq radio.");
        }
    }

    /// <summary>The waveform in which the largest symbol of the experiment just fits the amplitude limit.</summary>
    public static Waveform Waveform(Settings settings, Design design, ArraySet symbols)
    {
        var (peak, longest, antennas) = (design.Constellation.Points.Max(z => z.Power()), 0, design.Training.LikeLastBlock().Streams);
        foreach (var block in Blocks(design, symbols))
        {
            (peak, longest) = (Math.Max(peak, block.Data.Max(z => z.Power())), Math.Max(longest, block.Columns));
        }

        var waveform = new Waveform(settings.Radio.Waveform, antennas, Math.Sqrt(peak));
        Signals.Waveform.RefuseHuge(waveform.BurstSamples(longest), Math.Max(antennas, design.Settings.ReceiveAntennas));
        return waveform;
    }

    /// <summary>The time on air of one burst.</summary>
    public static TimeSpan BurstTime(Settings settings, int symbols) =>
        TimeSpan.FromSeconds(new Waveform(settings.Radio.Waveform, settings.TransmitAntennas, 1).BurstSamples(symbols) / settings.Radio.Waveform.SampleRateHz);

    /// <summary>The simulated channel before a simulated pair of radios, whose noise on a symbol is the air's.</summary>
    public static AirStream Simulated(Settings settings, Waveform waveform, Air air, IEmulatedSurface surface)
    {
        var impairments = settings.Radio.Impairments;
        double noise = air.NoiseVariance * waveform.NoiseGain * Math.Pow(AirStream.Headroom(air, impairments), 2);
        return new AirStream(new SimulatedStream(impairments, waveform.Settings, air.Scene.ReceiveAntennas, noise, air.Random), air, surface, impairments, waveform.Settings.SampleRateHz);
    }

    /// <summary>The radio of a bench, with a recording where the run keeps its samples.</summary>
    public static IRadio Create(RadioContext context, Func<Waveform, ISampleStream> stream)
    {
        var waveform = Waveform(context.Settings, context.Design, context.Symbols);
        var radio = new SampleRadio(RadioDriver.Of(context.Settings).Name, stream(waveform), waveform, context.Settings.SettleTime, () =>
            context.Findings.Doubt("Sync was lost and found again, so the readings before and after have different phase references. Look for underruns and overruns in the radio, and measure again."));
        return OverBand(
            context is { Settings.Capture.KeepSamples: true, Folder: { } folder } ? new RunRecording(radio, context, folder.File(RunRecording.FileName)) : radio,
            context.Design);
    }

    /// <summary>The radio, with the frequencies of its subcarriers if it has any.</summary>
    public static IRadio OverBand(IRadio radio, Design design) => design.SubcarriersHz is { } frequencies ? new SubcarrierRadio(radio, frequencies) : radio;

    public static IEnumerable<ComplexMatrix> Blocks(Design design, ArraySet symbols) =>
        Enumerable.Range(0, design.Played.BlockCount).Select(block => design.Played.Transmit(block, symbols));
}
