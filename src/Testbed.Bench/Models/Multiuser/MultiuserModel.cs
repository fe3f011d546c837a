namespace Testbed.Bench;

internal sealed class MultiuserModel : MeasurementModel
{
    private const double MostSamples = 1 << 26;

    public override string Name => "multiuser";

    public override (double Blocks, double Symbols) Length(Settings settings, double elements) =>
        (elements, TrainingSymbols(settings, (int)elements) + settings.Multiuser.DataSymbols);

    public override Training Design(Settings settings, SurfaceInfo surface)
    {
        var own = settings.Multiuser;
        int users = settings.TransmitAntennas;
        if (own.Power.Count > 0 && (own.Power.Count != users || own.Power.Any(power => power is not (>= 1e-30 and <= 1e30))))
        {
            throw new BadInputException($"multiuser.power must hold {users} positive numbers, one for each user.", "Give linear powers, or an empty list.");
        }

        double samples = (double)Math.Max(settings.ReceiveAntennas, users) * (TrainingSymbols(settings, surface.Elements) + own.DataSymbols + ((double)surface.Elements * users));
        return samples <= MostSamples
            ? new MultiuserTraining(surface, own.Power.Count > 0 ? [.. own.Power] : [.. Enumerable.Repeat(1.0, users)], own.PilotSymbols ?? users, own.Protocol == MultiuserProtocol.Staged ? settings.SymbolsPerBlock : null, own.DataSymbols)
            : throw new BadInputException($"The capture and its estimate would hold {samples:G3} numbers, and the limit is {MostSamples:G3}.", "Use fewer antennas, elements or symbols.");
    }

    public override IReadOnlyList<string> UnusedSettings(Settings settings) => ["blocks", "frames", "schedule", "channel"];

    public override Scene DrawScene(Settings settings, SurfaceInfo surface, SeededRandom random)
    {
        var own = settings.Multiuser;
        (double Direct, double Reflected)[] gains = [.. Enumerable.Range(0, settings.TransmitAntennas)
            .Select(l => own.Layout == UserLayout.Cell ? InCell(own, random.Fork("user", l)) : (own.DirectGain, own.ReflectedGain))];
        return MultiuserDraws.Scene([.. gains.Select(g => g.Direct)], [.. gains.Select(g => g.Reflected)], settings.ReceiveAntennas, surface.Elements, random) with { NoiseVariance = own.NoiseVariance };
    }

    public override ArraySet Truth(Settings settings, Scene scene, Training training)
    {
        ComplexMatrix h = scene.H!, g = scene.G[0];
        return new()
        {
            ["Hd"] = scene.Direct[0].AsArray(),
            ["cascaded"] = new(ComplexMatrix.Create(h.Data.Length, g.Columns, (mn, l) => h.Data[mn] * g[mn % g.Rows, l]).Data, h.Rows, g.Rows, g.Columns),
        };
    }

    public override ReceiverOptions Options(Settings settings) => base.Options(settings) with { Multiuser = new() { Detector = settings.Multiuser.Detector } };

    public override IEnumerable<string> Remarks(Settings settings, Training training)
    {
        int[] idle = training.Pattern(0).States;
        if (idle[0] != SurfacePattern.Off)
        {
            yield return "This surface cannot switch off, so the state opposite to \"on\" stands in for \"off\", and the receivers correct for it.";
        }

        if (TrainingSymbols(settings, idle.Length) is var symbols && symbols > settings.Multiuser.CoherenceSymbols)
        {
            yield return $"The pilots and stages take {symbols} symbols, more than multiuser.coherenceSymbols ({settings.Multiuser.CoherenceSymbols}); the rate is counted over {symbols}, with no data block.";
        }
    }

    public override IEnumerable<(string Name, double Value)> Metrics(Settings settings, Trial trial, Estimate estimate) => MultiuserMetrics.Of(settings.Multiuser, trial, estimate);

    public override IEnumerable<(string Name, double Value)> Bounds(Settings settings, Trial trial) => MultiuserMetrics.Bounds(trial);

    private static long TrainingSymbols(Settings settings, int elements)
    {
        long pilots = settings.Multiuser.PilotSymbols ?? settings.TransmitAntennas;
        return pilots + (elements * (settings.Multiuser.Protocol == MultiuserProtocol.Staged ? settings.SymbolsPerBlock : pilots));
    }

    // A user's power depends on where it stands, which the training cannot know, so power control is part of the channel.
    private static (double Direct, double Reflected) InCell(MultiuserSettings own, SeededRandom random)
    {
        double radiusKm = own.CellRadiusM / 1000, distanceKm = MultiuserDraws.DistanceInHexagon(radiusKm, own.NearestShare * radiusKm, random);
        double Gain(double exponent) => Decibels.ToPower(Math.Sqrt(own.ShadowingVarianceDb2) * random.Gaussian()) / Math.Pow(distanceKm, exponent);
        double direct = Gain(own.DirectExponent), reflected = Gain(own.ReflectedExponent);
        double power = own.DirectGain * (own.PowerControl == PowerControl.Inversion ? 1 / direct : Math.Pow(radiusKm, own.DirectExponent));
        return (power * direct, power * reflected);
    }
}
