namespace Testbed.Procedures;

/// <summary>The channel under one pattern, from one block of known symbols.</summary>
/// <param name="Channel">M×L, stored flat.</param>
/// <param name="Noise">The variance of each of its entries, from what the symbols leave unexplained; 0 when nothing is left.</param>
internal sealed record Sounding(Complex[] Channel, double Noise)
{
    /// <summary>‖H‖² without the noise's share, so it can fall below zero.</summary>
    public double Power => Vectors.Energy(Channel) - (Channel.Length * Noise);
}

/// <summary>Sounds the link with known symbols under patterns of its caller's choice.</summary>
internal sealed class LinkProbe(Rig rig)
{
    private readonly Engine _engine = rig.Engine;

    public int Frame { get; set; }

    /// <summary>Whether the phase of a reading can be compared with that of the next, with no reference between them.</summary>
    public bool HoldsPhase => _engine.ReadsPhase && rig.Design.References is not { Required: true };

    public string PowerUnit => _engine.ReadsPhase ? "dB" : "dBm";

    /// <summary>Whether the bench can be heard under any pattern.</summary>
    public static bool CanProbe(Design design) => design is { Radio.StoredPatterns: null, Model.HasSurface: true };

    public static void RequireUsable(Design design)
    {
        if (!CanProbe(design))
        {
            throw design.Model.HasSurface
                ? new BadInputException("This radio knows only its stored patterns, so it cannot measure others.", "Use `testbed run`, which names the best stored pattern, or another radio.")
                : new BadInputException($"The model '{design.Model.Name}' has no surface.", "Use the model ris, bd-ris, hris or multiuser.");
        }
    }

    /// <summary>The squared distance of two channels; where the phase does not hold, after the common turn that brings them nearest.</summary>
    public double Apart(Complex[] a, Complex[] b) =>
        HoldsPhase ? Vectors.DistanceSquared(a, b) : Math.Max(0, Vectors.Energy(a) + Vectors.Energy(b) - (2 * Vectors.Inner(a, b).Magnitude));

    /// <summary>Known symbols, L×T. An instrument sends none, and gets one.</summary>
    public ComplexMatrix Pilots(int symbols)
    {
        int streams = rig.Settings.TransmitAntennas;
        return Series.Chirps(streams, _engine is { ReadsPhase: true, FrequenciesHz: null } || rig.Design.SubcarriersHz is not null ? Math.Max(symbols, streams) : streams);
    }

    /// <summary>The least-squares channel at the carrier, which is the middle of a sweep; for a power, its amplitude.</summary>
    public Sounding Fit(Reading reading, ComplexMatrix pilots)
    {
        if (reading.PowerDbm is not null)
        {
            return new(reading.Samples.Data, 0);
        }

        var carrier = Reading.Of(new(rig.Design.Calibration.Equalised(reading.At(reading.Frequencies / 2).Received)), 1);
        return new(carrier.Channel(pilots), carrier.Noise(pilots) ?? 0);
    }

    /// <summary>The channel [F,M,L] at every frequency of a reading; null for a power.</summary>
    public ComplexArray? Response(Reading reading, ComplexMatrix pilots) => reading.PowerDbm is not null ? null : new(
        rig.Design.Calibration.Equalised(new ComplexMatrix(reading.Frequencies * reading.Samples.Shape[1], pilots.Rows, reading.Channel(pilots))).Data,
        reading.Frequencies, reading.Samples.Shape[1], pilots.Rows);

    /// <summary>One reading as it comes, with its drift.</summary>
    public Sounding Sound(SurfacePattern pattern, ComplexMatrix pilots) => Fit(_engine.Read(new Shot(pattern, pilots, Frame)), pilots);

    /// <summary>A reading under each pattern, with drift taken out where the bench plays references.</summary>
    public IReadOnlyList<Reading> ReadAll(int count, Func<int, SurfacePattern> pattern, ComplexMatrix pilots, string stage) =>
        Reviewed(_engine.ReadAll(Series.Of(count, pattern, pilots), new ArraySet(), stage, Frame)).Readings;

    /// <summary>The batch, after any doubt about its drift has been noted.</summary>
    public Batch Reviewed(Batch batch)
    {
        DriftTracking.Review(batch.Drift).Doubts.ToList().ForEach(rig.Findings.Doubt);
        return batch;
    }

    /// <summary>The channel at the carrier under each pattern, one a row.</summary>
    public ComplexMatrix SoundAll(int count, Func<int, SurfacePattern> pattern, ComplexMatrix pilots, string stage) =>
        Rows([.. ReadAll(count, pattern, pilots, stage).Select(reading => Fit(reading, pilots).Channel)]);

    /// <summary>Takes <paramref name="count"/> steps that each depend on the last, and reports the progress.</summary>
    public T[] Each<T>(int count, string stage, Func<int, T> read) => [.. Enumerable.Range(0, count).Select(k =>
    {
        var reading = read(k);
        rig.Job.Progress(new JobProgress(stage, k + 1, count));
        return reading;
    })];

    public SurfacePattern RandomPattern(SeededRandom random) => new(rig.Design.Surface.RandomStates(random));

    public static ComplexMatrix Rows(Complex[][] rows) => new(rows.Length, rows[0].Length, [.. rows.SelectMany(row => row)]);
}
