namespace Testbed.Bench;

/// <summary>The radio of the simulated bench, with ideal blocks or on samples.</summary>
internal sealed class SimulatedRadioDriver : RadioDriver
{
    public override string Name => "simulated";

    public override RadioTraits Traits(Settings settings) =>
        new() { Simulated = true, ReachesDevice = false, NeedsNoDriver = true, HasIdealSubcarriers = true, WorksOnSamples = settings.Radio.Impairments.Samples };

    public override RadioGains? Gains(Settings settings, Air air) => RadioGains.AreIdeal(settings.Radio.Impairments) ? null : new(settings.Radio.Impairments, air);

    public override TimeSpan? BlockTime(Settings settings, int symbols) => settings.Radio.Impairments.Samples ? SampleRadios.BurstTime(settings, symbols) : null;

    public override IRadio Create(RadioContext context)
    {
        var (settings, air, surface) = (context.Settings, context.Air!, context.Surface!);
        if (settings.Radio.Impairments.Samples)
        {
            return SampleRadios.Create(context, waveform => SampleRadios.Simulated(settings, waveform, air, surface));
        }

        var ideal = new SimulatedRadio(new RadioInfo(Name, "ideal blocks", settings.ReceiveAntennas, settings.TransmitAntennas), air, surface);
        return SampleRadios.OverBand(Gains(settings, air) is { } gains ? new ImpairedRadio(ideal, gains) : ideal, context.Design);
    }
}
