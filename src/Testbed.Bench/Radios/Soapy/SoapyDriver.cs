namespace Testbed.Bench;

/// <summary>Any radio that SoapySDR drives.</summary>
internal sealed class SoapyDriver : RadioDriver
{
    public override string Name => "soapy";

    public override RadioTraits Traits(Settings settings) => new() { WorksOnSamples = true };

    public override string? NamedDevice(RadioSettings radio) => string.IsNullOrEmpty(radio.Soapy.Device) ? null : "radio.soapy.device";

    // Whether the device has a clock is known only once it is open, so this is the least.
    public override TimeSpan? BlockTime(Settings settings, int symbols)
    {
        var own = settings.Radio.Soapy;
        double leadMs = own.LeadMs ?? (own.TimedBursts ? TimedTransmitter.DefaultLeadMs : SteadyTransmitter.DefaultLeadMs);
        return SampleRadios.BurstTime(settings, symbols) + TimeSpan.FromMilliseconds(settings.Capture.Mode == CaptureMode.Stepwise ? leadMs : 0);
    }

    public override IRadio Create(RadioContext context)
    {
        var radio = context.Settings.Radio;
        double frequencyHz = radio.FrequencyHz ?? throw new BadInputException("The soapy radio needs a frequency.", "Set radio.frequencyHz.");
        SoapyStream Stream(int sending) => new(radio.Soapy, frequencyHz, radio.Waveform.SampleRateHz, sending, context.Settings.ReceiveAntennas);
        return SampleRadios.Create(context, waveform => Stream(waveform.TransmitAntennas));
    }
}
