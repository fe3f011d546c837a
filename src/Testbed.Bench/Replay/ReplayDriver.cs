using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Signals;
using Testbed.Simulation;

namespace Testbed.Bench;

/// <summary>The stored pattern that is strongest at one receiver position, by the estimate.</summary>
internal sealed record BestPattern(double AngleDeg, double Pattern, double GainDb);

/// <summary>Measured channels with simulated symbols and noise. Element n switched on stands for stored pattern n.</summary>
internal sealed class ReplayDriver : RadioDriver
{
    public override string Name => "replay";

    public static IReadOnlyList<BestPattern>? BestPatterns(Settings settings, ArraySet estimate)
    {
        var measured = new MeasuredChannel(settings.Radio.Path);
        return estimate.Find("cascaded") is not { } cascaded ? null : [.. measured.AnglesDeg.Select((angle, m) =>
        {
            int best = Enumerable.Range(0, measured.Patterns.Count).MaxBy(n => cascaded[m, n, 0].Power());
            return new BestPattern(angle, measured.Patterns[best], Decibels.FromPower(cascaded[m, best, 0].Power()));
        })];
    }

    public override bool IsSimulated(Settings settings) => true;

    public override Settings Adapt(Settings settings)
    {
        if (!settings.Model.Equals("ris", StringComparison.OrdinalIgnoreCase))
        {
            throw new BadInputException($"The replay radio cannot serve the model '{settings.Model}'.", "Use the model ris.");
        }

        var measured = new MeasuredChannel(settings.Radio.Path);
        return settings with { ReceiveAntennas = measured.AnglesDeg.Count, Elements = measured.Patterns.Count, TransmitAntennas = 1 };
    }

    // Two patterns at once were never measured, and their sum would be an invention.
    public override Training Wrap(Training training, Settings settings, SurfaceInfo surface) =>
        Enumerable.Range(0, training.BlockCount).All(k => training.Pattern(k).States.Count(state => state != SurfacePattern.Off) <= 1)
            ? training
            : throw new BadInputException("The replay radio knows the channel of one stored pattern at a time, and this schedule mixes them.", "Set schedule.kind=identity.");

    public override Scene FixedScene(Settings settings) => new()
    {
        H = new MeasuredChannel(settings.Radio.Path).Read(settings.Radio.Parameter, settings.Radio.FrequencyHz),
        G = [ComplexMatrix.Create(settings.Elements, 1, (_, _) => 1)],
    };

    public override IRadio Create(RadioContext context) => new SimulatedRadio(
        new RadioInfo(Name, $"measured {context.Settings.Radio.Parameter}, simulated symbols and noise", context.Settings.ReceiveAntennas, 1), context.Air!, context.Surface!);
}
