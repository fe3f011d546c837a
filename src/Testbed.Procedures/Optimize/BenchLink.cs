namespace Testbed.Procedures;

/// <summary>The link of an open bench, as the searches read it: batch after batch, all on the scale and phase of the first.</summary>
internal sealed class BenchLink : ILinkReader
{
    private const int LeastSymbols = 16;
    private readonly Rig _rig;
    private readonly LinkProbe _probe;
    private readonly ComplexMatrix _pilots, _longPilots;
    private Complex[]? _reference;

    /// <param name="rig">The bench.</param>
    /// <param name="usePhase">Whether a search is given channels, or only their power.</param>
    public BenchLink(Rig rig, bool usePhase)
    {
        (_rig, _probe, HasPhase) = (rig, new LinkProbe(rig), usePhase);
        Template = rig.Design.Training.Pattern(0) with { Combiner = null };

        // A search's reading lasts as long as one block of the training, so that the methods can be compared.
        (_pilots, _longPilots) = (_probe.Pilots(rig.Settings.SymbolsPerBlock), _probe.Pilots(SymbolsPerMeasurement(rig.Settings)));
    }

    public bool HasPhase { get; }

    public int Streams => _rig.Settings.TransmitAntennas;

    /// <summary>The power split and the scattering matrix of the training, which every pattern keeps.</summary>
    public SurfacePattern Template { get; }

    public string PowerUnit => _probe.PowerUnit;

    /// <summary>The symbols of a search's reading, and of a measurement.</summary>
    public (int Search, int Measurement) Symbols => (_pilots.Columns, _longPilots.Columns);

    public int Frame => _probe.Frame;

    /// <summary>What the progress is called.</summary>
    public string Stage { get; set; } = "";

    /// <summary>When each of the searches' readings since the last <see cref="Begin"/> was taken.</summary>
    public List<double> Seconds { get; } = [];

    public static int SymbolsPerMeasurement(ExperimentSettings settings) => Math.Max(LeastSymbols, 4 * settings.TransmitAntennas);

    /// <summary>Starts afresh, with a link that may have changed.</summary>
    public void Begin(int frame)
    {
        (_probe.Frame, _reference) = (frame, null);
        Seconds.Clear();
    }

    public LinkReading[] Read(IReadOnlyList<int[]> patterns)
    {
        var readings = Take(patterns.Count, k => Template with { States = patterns[k] }, _pilots);
        Seconds.AddRange(readings.Select(reading => reading.Seconds));
        return [.. readings.Select(reading => AsSearched(Fit(reading, _pilots)))];
    }

    /// <summary>Longer readings, with all that the radio tells.</summary>
    public LinkReading[] Measure(IReadOnlyList<SurfacePattern> patterns) =>
        [.. Take(patterns.Count, k => patterns[k], _longPilots).Select(reading => Fit(reading, _longPilots))];

    /// <summary>One reading with no reference around it, and so with its drift.</summary>
    public LinkReading Glance(SurfacePattern pattern, bool measurement)
    {
        var (channel, noise) = _probe.Sound(pattern, measurement ? _longPilots : _pilots);
        return new(channel, noise);
    }

    /// <summary>A reading as a search gets it.</summary>
    public LinkReading AsSearched(LinkReading reading) => HasPhase ? reading : reading with { Channel = [Math.Sqrt(Vectors.Energy(reading.Channel))] };

    /// <summary>The shots that fit into that many readings beside their references.</summary>
    public int ShotsWithin(long readings) =>
        (int)Math.Clamp(_rig.Design.References is { Every: var every } ? (readings - 1) * every / (every + 1) : readings, 0, int.MaxValue);

    private LinkReading Fit(Reading reading, ComplexMatrix pilots)
    {
        var (channel, noise) = _probe.Fit(reading, pilots);
        return new(channel, noise);
    }

    private IReadOnlyList<Reading> Take(int count, Func<int, SurfacePattern> pattern, ComplexMatrix pilots)
    {
        var batch = _rig.Engine.ReadAll(Series.Of(count, pattern, pilots), new ArraySet(), Stage, Frame);
        _reference ??= batch.Reference;
        return batch.JoinedTo(_reference).Readings;
    }
}
