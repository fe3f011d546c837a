namespace Testbed.Bench;

/// <summary>
/// A meter or a radio behind the program in radio.command, or behind one that listens at radio.process.address.
/// </summary>
internal sealed class ProcessDriver : RadioDriver
{
    public override string Name => ProcessSession.DriverName;

    public override RadioTraits Traits(Settings settings) => new()
    {
        ReadsPhase = settings.Radio.Found?.Radio.Find<IPowerMeter>() is null,
        SweepPoints = settings.Radio.Found?.Radio.Find<INetworkAnalyser>()?.FrequenciesHz.Count,
    };

    public override string? NamedDevice(RadioSettings radio) =>
        radio.Command is not null ? "radio.command" : radio.Process.Address is not null ? "radio.process.address" : null;

    public override Settings Adapt(Settings settings) =>
        WithoutSymbols(
            settings,
            "A program",
            settings.Radio.Found?.Info.ReceiveAntennas ?? 1,
            settings.Radio.Found?.Info.TransmitAntennas ?? 1);

    public override IRadio Unknown(RadioSettings radio, JobContext job) =>
        new ProcessRadio(new ProcessSession("radio", radio.Command, radio.Process.Address, radio.Process, job.Logger));

    public override IRadio Create(RadioContext context) =>
        context.Settings.Radio.Found?.Radio ?? Unknown(context.Settings.Radio, context.Job);
}
