namespace Testbed.Bench;

/// <summary>Measured channels with simulated symbols and noise. Element n switched on stands for stored pattern n.</summary>
internal sealed class ReplayDriver : RadioDriver
{
    public override string Name => "replay";

    public override RadioTraits Traits(Settings settings)
    {
        var measured = new MeasuredChannel(settings.Radio.Path);
        return new() { Simulated = true, ReachesDevice = false, NeedsNoDriver = true, StoredPatterns = new(measured.AnglesDeg, measured.Patterns) };
    }

    public override string? NamedDevice(RadioSettings radio) => radio.Path is null ? null : "radio.path";

    public override Settings Adapt(Settings settings)
    {
        if (!MeasurementModel.Named(settings.Model).TakesStoredPatterns)
        {
            throw new BadInputException($"The replay radio cannot serve the model '{settings.Model}'.", "Use the model ris.");
        }

        var measured = new MeasuredChannel(settings.Radio.Path);
        return settings with { ReceiveAntennas = measured.AnglesDeg.Count, Elements = measured.Patterns.Count, TransmitAntennas = 1 };
    }

    public override void Check(Training training)
    {
        if (!Enumerable.Range(0, training.BlockCount).All(k => StoredPatterns.Admits(training.Pattern(k))))
        {
            throw new BadInputException("The replay radio knows the channel of one stored pattern at a time, and this schedule mixes them.", "Set schedule.kind=identity.");
        }
    }

    public override Scene FixedScene(Settings settings) => new()
    {
        H = new MeasuredChannel(settings.Radio.Path).Read(settings.Radio.Parameter, settings.Radio.FrequencyHz),
        G = [ComplexMatrix.Create(settings.Elements, 1, (_, _) => 1)],
    };

    public override IRadio Create(RadioContext context) => new SimulatedRadio(
        new RadioInfo(Name, $"measured {context.Settings.Radio.Parameter}, simulated symbols and noise", context.Settings.ReceiveAntennas, 1), context.Air!, context.Surface!);
}
