namespace Testbed.Procedures;

/// <summary>The references have shown that the earlier readings are not of the present link.</summary>
internal sealed class LinkChangedException : Exception;

/// <summary>The link of an open bench, as the searches read it: batch after batch, all on the scale and phase of the first.</summary>
internal sealed class BenchLink : ILinkReader
{
    private const int LeastSymbols = 16;
    private readonly Rig _rig;
    private readonly LinkProbe _probe;
    private readonly ComplexMatrix _pilots, _longPilots;

    // The count of lasting changes when the first batch was taken.
    private int? _changes;

    /// <param name="rig">The bench.</param>
    /// <param name="usePhase">Whether a search is given channels, or only their power.</param>
    /// <param name="bandHz">The width that a pattern is to serve; null for one frequency.</param>
    public BenchLink(Rig rig, bool usePhase, double? bandHz = null)
    {
        Band = ServedBand.Of(rig.Engine.FrequenciesHz, rig.Settings.FrequencyHz, bandHz);
        (_rig, _probe, HasPhase) = (rig, new LinkProbe(rig), usePhase);
        Template = rig.Design.Training.Pattern(0) with { Combiner = null };

        // A search's reading lasts as long as one block of the training, so that the methods can be compared.
        (_pilots, _longPilots) = (_probe.Pilots(rig.Settings.SymbolsPerBlock), _probe.Pilots(SymbolsPerMeasurement(rig.Settings)));
    }

    public bool HasPhase { get; }

    public ServedBand Band { get; }

    public int Points => Band.Count;

    public int Streams => _rig.Settings.TransmitAntennas;

    /// <summary>The power split and the scattering matrix of the training, which every pattern keeps.</summary>
    public SurfacePattern Template { get; }

    public string PowerUnit => _probe.PowerUnit;

    /// <summary>The symbols of a search's reading, and of a measurement.</summary>
    public (int Search, int Measurement) Symbols => (_pilots.Columns, _longPilots.Columns);

    public int Frame => _probe.Frame;

    /// <summary>What the progress is called.</summary>
    public string Stage { get; set; } = "";

    /// <summary>Whether a lasting change of the link ends a search with <see cref="LinkChangedException"/>.</summary>
    public bool StopsOnChange { get; set; }

    /// <summary>Whether there has been one since the first batch after <see cref="Begin"/>.</summary>
    public bool HasChanged => _rig.Engine.Changes > _changes;

    /// <summary>When each of the searches' readings since the last <see cref="Begin"/> was taken.</summary>
    public List<double> Seconds { get; } = [];

    /// <summary>Those readings as they came.</summary>
    public List<LinkReading> Taken { get; } = [];

    public static int SymbolsPerMeasurement(ExperimentSettings settings) => Math.Max(LeastSymbols, 4 * settings.TransmitAntennas);

    /// <summary>Starts afresh, with a link that may have changed.</summary>
    public void Begin(int frame)
    {
        (_probe.Frame, _changes) = (frame, null);
        Seconds.Clear();
        Taken.Clear();
    }

    /// <summary>Takes the readings so far as the first batch, if none has been yet or if asked to.</summary>
    public void Anchor(bool afresh = false) => _changes = (afresh ? null : _changes) ?? _rig.Engine.Changes;

    /// <summary>Acts on a change that the readings show, and that the references may have taken for drift.</summary>
    public void SuspectChange()
    {
        if (StopsOnChange)
        {
            throw new LinkChangedException();
        }
    }

    public LinkReading[] Read(IReadOnlyList<int[]> patterns)
    {
        var batch = Take(patterns.Count, k => Template with { States = patterns[k] }, _pilots);
        Seconds.AddRange(batch.Readings.Select(reading => reading.Seconds));
        LinkReading[] readings = Array.ConvertAll(Fit(batch, _pilots), AsSearched);
        Taken.AddRange(readings);
        return readings;
    }

    public LinkReading[]? Pooled()
    {
        if (!HasPhase || Band.MeasuredHz is not { } frequencies)
        {
            return null;
        }

        double noise = Taken.Average(reading => reading.Noise);
        return PooledReadings.Of(LinkProbe.Rows([.. Taken.Select(reading => reading.Sweep!)]), frequencies.Count, frequencies, noise * Points) is { } pooled
            ? [.. Taken.Select((_, k) => new LinkReading(Band.Pick(pooled.Values.Row(k)), noise * pooled.NoiseShare))]
            : [.. Taken];
    }

    /// <summary>Longer readings, with all that the radio tells.</summary>
    public LinkReading[] Measure(IReadOnlyList<SurfacePattern> patterns) => Fit(Take(patterns.Count, k => patterns[k], _longPilots), _longPilots);

    /// <summary>One reading with no reference around it, and so with its drift.</summary>
    public LinkReading Glance(SurfacePattern pattern, bool measurement)
    {
        var pilots = measurement ? _longPilots : _pilots;
        return Fit(_rig.Engine.Read(new Shot(pattern, pilots, Frame)), pilots, 0);
    }

    /// <summary>A reading as a search gets it.</summary>
    public LinkReading AsSearched(LinkReading reading) => HasPhase ? reading : reading with { Channel = [Math.Sqrt(Vectors.Energy(reading.Channel))] };

    /// <summary>The shots that fit into that many readings beside their references.</summary>
    public int ShotsWithin(long readings) =>
        (int)Math.Clamp(_rig.Design.References is { Every: var every } ? (readings - 1) * every / (every + 1) : readings, 0, int.MaxValue);

    // Where no symbol is spare, the references show the noise. A meter's is part of the power that it reads.
    private LinkReading[] Fit(Batch batch, ComplexMatrix pilots) => [.. batch.Readings.Select(reading => Fit(reading, pilots, batch.Noise ?? 0))];

    private LinkReading Fit(Reading reading, ComplexMatrix pilots, double referenceNoise)
    {
        if (Band.MeasuredHz is not null)
        {
            Complex[] sweep = _probe.Response(reading, pilots)!.Data;
            return new(Band.Pick(sweep), (reading.Noise(pilots) ?? referenceNoise) / Points) { Sweep = sweep };
        }

        var (channel, noise) = _probe.Fit(reading, pilots);
        return new(channel, pilots.Columns > pilots.Rows || !_rig.Engine.ReadsPhase ? noise : referenceNoise);
    }

    private Batch Take(int count, Func<int, SurfacePattern> pattern, ComplexMatrix pilots)
    {
        var batch = _rig.Engine.ReadAll(Series.Of(count, pattern, pilots), new ArraySet(), Stage, Frame);
        Anchor();
        return StopsOnChange && HasChanged ? throw new LinkChangedException() : batch;
    }
}
