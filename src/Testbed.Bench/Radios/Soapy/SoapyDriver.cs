namespace Testbed.Bench;

/// <summary>Any radio that SoapySDR drives.</summary>
internal sealed class SoapyDriver : SdrDriver, ISetUp
{
    public override string Name => "soapy";

    public IEnumerable<SetupChoice> Choices =>
    [
        new(Name, "a USRP, LimeSDR, bladeRF or Pluto through SoapySDR", ["transmitAntennas=1"],
            new("--address", "radio.soapy.device", "Its SoapySDR arguments, such as driver=uhd,type=b200"), SetupQuestion.Frequency, SetupQuestion.Antennas),
    ];

    public override string? NamedDevice(RadioSettings radio) => string.IsNullOrEmpty(radio.Soapy.Device) ? null : "radio.soapy.device";

    // Whether the device has a clock is known only once it is open.
    protected override double LeadMs(RadioSettings radio) =>
        radio.Soapy.LeadMs ?? (radio.Soapy.TimedBursts ? TimedTransmitter.DefaultLeadMs : SteadyTransmitter.DefaultLeadMs);

    protected override ISampleStream Stream(RadioSettings radio, int transmitChannels, int receiveChannels) => new SoapyStream(
        radio.Soapy,
        radio.FrequencyHz ?? throw new BadInputException("The soapy radio needs a frequency.", "Set radio.frequencyHz."),
        radio.Waveform.SampleRateHz,
        transmitChannels,
        receiveChannels);
}
