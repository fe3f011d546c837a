namespace Testbed.Bench;

internal sealed class BdRisModel : MeasurementModel
{
    public override string Name => "bd-ris";

    public override SurfaceInfo WantedSurface(Settings settings)
    {
        int group = settings.BdRis.GroupSize ?? settings.Elements;
        return settings.Elements % group == 0 && group <= BdRisSettings.MaxGroup
            ? base.WantedSurface(settings) with { GroupSize = group }
            : throw new BadInputException($"{settings.Elements} elements cannot form groups of {group}.", $"Set bdRis.groupSize to a divisor of elements, at most {BdRisSettings.MaxGroup}.");
    }

    public override string ScheduleName => "P";

    public override bool WorksWithoutData => true;

    public override bool TakesStaticPath(Settings settings) => true;

    public override (double Blocks, double Symbols) Length(Settings settings, double elements)
    {
        double blocks = (settings.Blocks ?? (elements * settings.TransmitAntennas)) * settings.Frames * settings.BdRis.ScatteringMatrices;
        return (blocks, blocks * settings.SymbolsPerBlock);
    }

    public override Training Design(Settings settings, SurfaceInfo surface)
    {
        var schedule = ScheduleFile.Design(settings, surface);
        int count = settings.BdRis.ScatteringMatrices;
        if ((long)schedule.Blocks * settings.Frames * count > int.MaxValue)
        {
            throw new BadInputException($"{schedule.Blocks} blocks in each of {settings.Frames} frames are too many to play.", "Use fewer blocks or frames.");
        }

        var random = new SeededRandom(settings.Schedule.Seed);
        var scattering = Enumerable.Range(0, count).Select(j => settings.BdRis.Scattering == ScatteringKind.Dft
            ? ScatteringDesign.Dft(surface.GroupSize, j)
            : ScatteringDesign.Random(surface.GroupSize, random.Fork("S0", j)));
        return new BdRisTraining(schedule, scattering, settings.SymbolsPerBlock, settings.Frames);
    }

    public override Scene DrawScene(Settings settings, SurfaceInfo surface, SeededRandom random) =>
        DrawChannel(settings, surface, settings.Frames, random);

    public override ArraySet Truth(Settings settings, Scene scene, Training training)
    {
        var hs = BdRisChannel.Through(scene.H!, ((BdRisTraining)training).Scattering[0]);
        var g = ByFrame(scene.G);
        var truth = new ArraySet
        {
            ["HS"] = hs.AsArray(),
            ["H"] = scene.H!.AsArray(),
            ["G"] = g,
            ["cascaded"] = PathProducts.Cascaded(hs, g.AsMatrix()).Reshape([hs.Rows, .. g.Shape]),
        };
        if (scene.Direct.Count > 0)
        {
            truth["Hd"] = ByFrame(scene.Direct);
        }

        return truth;

        ComplexArray ByFrame(IReadOnlyList<ComplexMatrix> frames) => new(
            ComplexMatrix.Create(frames[0].Data.Length, settings.Frames, (at, i) => frames[Math.Min(i, frames.Count - 1)].Data[at]).Data, frames[0].Rows, frames[0].Columns, settings.Frames);
    }

    public override ComplexMatrix? Predict(ArraySet estimate, SurfaceResponse response, int frame)
    {
        var scattering = response.Scattering ?? ComplexMatrix.Identity(1);
        int group = scattering.Columns;
        frame = Math.Min(frame, estimate["cascaded"].Shape[^1] - 1);
        if (estimate.Contains("H"))
        {
            var blocks = ComplexMatrix.Create(response.Reflection.Length, group, (n, b) => scattering[n % scattering.Rows, b] * response.Reflection[n - (n % group) + b]);
            return BdRisChannel.Predict(estimate, blocks, frame);
        }

        // Without H, only the S0 that the cascaded channel refers to can be predicted.
        if (!scattering.Data.AsSpan().SequenceEqual(estimate["S0"].Data))
        {
            return null;
        }

        var channel = base.Predict(new ArraySet { ["cascaded"] = estimate["cascaded"] }, response, frame)!;
        return estimate.Find("Hd") is { } direct ? channel.Plus(ComplexMatrix.Create(channel.Rows, channel.Columns, (m, l) => direct[m, l, frame])) : channel;
    }

    public override IEnumerable<string> Remarks(Settings settings, Training training) => ((BdRisTraining)training).Scattering[0].Rows > 1
        ? ["S0·diag(p) is unitary but in general not symmetric, so a reciprocal network cannot realise it. The board needs non-reciprocal parts, or phase shifters on the incoming side alone."]
        : [];

    public override IEnumerable<(string Name, double Value)> Metrics(Settings settings, Trial trial, Estimate estimate) =>
        BdRisMetrics.Of(trial, estimate.Arrays, Constellation.Parse(settings.Constellation));

    public override IEnumerable<(string Name, double Value)> Bounds(Settings settings, Trial trial) =>
        BdRisReceivers.Bounds(trial.Blocks, trial.Truth, trial.NoiseVariance, Options(settings));
}
