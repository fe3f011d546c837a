namespace Testbed.Bench;

internal sealed class MultipathModel : MeasurementModel
{
    private const double MostSamples = 1 << 26, DrawnAngleDeg = 70;
    private const int MostSymbolMatrices = 20;

    public override string Name => "multipath";

    public override string ChannelName => "H";

    public override bool HasSurface => false;

    public override (double Blocks, double Symbols) Length(Settings settings, double elements)
    {
        var rows = settings.Multipath.SymbolRows;
        double blocks = (double)(settings.Blocks ?? settings.TransmitAntennas) * settings.Frames;
        return (blocks, Enumerable.Range(0, rows.Count == 0 ? 0 : settings.Multipath.SymbolMatrices ?? rows.Count).Aggregate(blocks, (product, m) => product * rows[m % rows.Count]));
    }

    public override Training Design(Settings settings, SurfaceInfo surface)
    {
        var given = settings.Multipath.SymbolRows;
        if (given.Count is 0 or > MostSymbolMatrices || given.Any(rows => rows < 1))
        {
            throw new BadInputException($"multipath.symbolRows must list 1 to {MostSymbolMatrices} positive numbers.", "Give the rows of each symbol matrix, such as [3, 5, 8].");
        }

        if (settings.Multipath.DoaDeg.Concat(settings.Multipath.DodDeg).Any(angle => !(Math.Abs(angle) <= 90)))
        {
            throw new BadInputException("multipath.doaDeg or multipath.dodDeg holds an angle beyond 90 degrees.", "Give angles from broadside, between -90 and 90.");
        }

        int[] symbolRows = [.. Enumerable.Range(0, settings.Multipath.SymbolMatrices ?? given.Count).Select(m => given[m % given.Count])];
        int blocks = settings.Blocks ?? settings.TransmitAntennas;
        double samples = symbolRows.Aggregate((double)blocks * Math.Max((double)settings.ReceiveAntennas * settings.Frames, settings.TransmitAntennas), (count, rows) => count * rows);
        return samples <= MostSamples
            ? new MultipathTraining(MultipathTraining.FourierCode(blocks, settings.TransmitAntennas), symbolRows, settings.Frames, surface.Elements)
            : throw new BadInputException($"The capture would hold {samples:G3} samples, and the limit is {MostSamples:G3}.", "Use fewer or shorter symbol matrices, blocks or frames.");
    }

    public override IReadOnlyList<string> UnusedSettings(Settings settings) => ["schedule", "channel"];

    public override Scene DrawScene(Settings settings, SurfaceInfo surface, SeededRandom random)
    {
        double[] Angles(IReadOnlyList<double> given, SeededRandom source) =>
            [.. Enumerable.Range(0, settings.Multipath.Paths).Select(r => r < given.Count ? given[r] : source.Uniform(-DrawnAngleDeg, DrawnAngleDeg))];

        return MultipathDraws.Scene(
            Angles(settings.Multipath.DoaDeg, random.Fork("doa")), Angles(settings.Multipath.DodDeg, random.Fork("dod")), settings.ReceiveAntennas, settings.TransmitAntennas, settings.Frames, random.Fork("fading"));
    }

    public override ArraySet Truth(Settings settings, Scene scene, Training training) => new ArraySet
    {
        ["H"] = new ComplexArray([.. scene.Direct.SelectMany(frame => frame.Data)], scene.Direct.Count, scene.ReceiveAntennas, scene.TransmitAntennas).Permute(1, 0, 2),
    }.With(scene.Parameters);

    public override ReceiverOptions Options(Settings settings) => base.Options(settings) with
    {
        Multipath = new() { Paths = settings.Multipath.KnownPaths ? settings.Multipath.Paths : null, Rectify = settings.Multipath.Rectify },
    };

    public override IEnumerable<(string Name, double Value)> Metrics(Settings settings, Trial trial, Estimate estimate) =>
        MultipathMetrics.Of(trial, estimate.Arrays, Constellation.Parse(settings.Constellation));

    public override IEnumerable<(string Name, double Value)> Bounds(Settings settings, Trial trial) => MultipathMetrics.Bounds(trial);
}
