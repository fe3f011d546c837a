using Testbed.Devices;
using Testbed.Simulation;

namespace Testbed.Bench;

/// <summary>The radio of the simulated bench, with ideal blocks or on samples.</summary>
internal sealed class SimulatedRadioDriver : RadioDriver
{
    public override string Name => "simulated";

    public override bool IsSimulated(Settings settings) => true;

    public override TimeSpan? BlockTime(Settings settings, int symbols) => settings.Radio.Impairments.Samples ? SampleRadios.BurstTime(settings, symbols) : null;

    public override IRadio Create(RadioContext context)
    {
        var (settings, air, surface) = (context.Settings, context.Air!, context.Surface!);
        if (settings.Radio.Impairments.Samples)
        {
            return SampleRadios.Create(context, waveform => SampleRadios.Simulated(settings, waveform, air, surface));
        }

        var ideal = new SimulatedRadio(new RadioInfo(Name, "ideal blocks", settings.ReceiveAntennas, settings.TransmitAntennas), air, surface);
        return RadioGains.AreIdeal(settings.Radio.Impairments) ? ideal : new ImpairedRadio(ideal, new RadioGains(settings.Radio.Impairments, air));
    }
}
