namespace Testbed.Procedures;

/// <summary>Steering and focusing patterns from geometry, each the exact best for its direction over the board's own states.</summary>
internal sealed class Codebook
{
    private const int MostBeams = 100_000;
    private const double MostEntries = 1 << 24;
    private const int CommonPhases = 8;
    private readonly SurfaceInfo _surface;
    private readonly Func<Beam, Complex[]> _cascade;
    private readonly PhaseSweep _sweep;
    private readonly Beam[] _beams;
    private readonly int[][] _states;

    public Codebook(ExperimentSettings settings, CodebookSettings request, SurfaceInfo surface, CancellationToken cancellation)
    {
        var (azimuths, elevations, distances) = Directions(request);
        Check([.. azimuths, .. elevations, request.SourceAzimuthDeg, request.SourceElevationDeg], [.. distances, request.SourceDistanceM], CountOf(request), surface);
        var geometry = settings.Geometry(surface);
        Bearing Place(double azimuth, double elevation, double? metres) => new(azimuth, elevation, metres is null ? null : metres / settings.WavelengthM);
        _cascade = beam => geometry.Cascade(Place(request.SourceAzimuthDeg, request.SourceElevationDeg, request.SourceDistanceM), Place(beam.AzimuthDeg, beam.ElevationDeg, beam.DistanceM));
        (_surface, _sweep) = (surface, new PhaseSweep(surface.Table, surface.Elements));
        _beams = [.. from distance in distances from elevation in elevations from azimuth in azimuths select new Beam(azimuth, elevation, distance, 0)];
        _states = new int[_beams.Length][];
        for (int b = 0; b < _beams.Length; b++)
        {
            cancellation.ThrowIfCancellationRequested();
            Complex[] weights = _cascade(_beams[b]);
            _states[b] = _sweep.Maximise(0, weights);
            double reached = new LinkModel([0], new ComplexMatrix(weights.Length, 1, weights), 1, surface.Table).Power(_states[b]);
            _beams[b] = _beams[b] with { GainDb = Math.Round(Decibels.FromPower(reached / Math.Pow(weights.Sum(w => w.Magnitude), 2)), 4) + 0.0 };
        }
    }

    public int Count => _beams.Length;

    public static double CountOf(CodebookSettings request) =>
        Directions(request) is var (azimuths, elevations, distances) ? (double)azimuths.Length * elevations.Length * distances.Length : 0;

    public SurfacePattern Pattern(int beam) => new(_states[beam]);

    /// <summary>Notes the power that was measured under each beam, and returns the strongest beam's place.</summary>
    public int Measured(double[] powersDb)
    {
        powersDb.Index().ToList().ForEach(read => _beams[read.Index] = _beams[read.Index] with { MeasuredPowerDb = read.Item });
        return Array.IndexOf(powersDb, powersDb.Max());
    }

    /// <summary>One beam under each of several common phases. Geometry leaves that open, and beside a static path it matters.</summary>
    public SurfacePattern[] Turns(int beam)
    {
        Complex[] weights = _cascade(_beams[beam]);
        double pull = 1e3 * weights.Sum(w => w.Magnitude);
        return [Pattern(beam), .. Enumerable.Range(0, CommonPhases).Select(i => new SurfacePattern(_sweep.Maximise(pull * Phases.Root(i, CommonPhases), weights)))];
    }

    private static (double[] Azimuths, double[] Elevations, double?[] Distances) Directions(CodebookSettings request) => (
        NumberList.Parse(request.Azimuth, "--azimuth", MostBeams),
        NumberList.Parse(request.Elevation, "--elevation", MostBeams),
        request.Distance is { } list ? [.. NumberList.Parse(list, "--distance", MostBeams).Cast<double?>()] : [null]);

    private static void Check(double[] angles, double?[] distances, double beams, SurfaceInfo surface)
    {
        if (angles.Any(angle => !(Math.Abs(angle) <= 90)) || distances.Any(metres => metres is not (null or (>= 1e-3 and <= 1e9))))
        {
            throw new BadInputException("An angle lies behind the surface, or a distance is not positive.", "Give angles from -90 to 90 degrees from broadside, and distances in metres.");
        }

        if (beams > MostBeams || beams * surface.Elements > MostEntries)
        {
            throw new BadInputException($"{beams:N0} beams of {surface.Elements} elements are too many.", $"Keep within {MostBeams:N0} beams and {MostEntries:N0} states in all.");
        }
    }

    public CodebookResult Write(string? path)
    {
        if (path is not null && PatternFiles.IsText(path))
        {
            AtomicFile.WriteText(path, string.Concat(_beams.Select((beam, b) => FormattableString.Invariant(
                $"# azimuth {beam.AzimuthDeg:G6} elevation {beam.ElevationDeg:G6}{(beam.DistanceM is null ? "" : " distance ")}{beam.DistanceM:G6}\n{PatternFiles.Format(new SurfacePattern(_states[b]), _surface)}\n"))));
        }
        else if (path is not null)
        {
            ComplexArray Column(Func<Beam, double?> value) => ComplexArray.FromReal([.. _beams.Select(beam => value(beam) ?? double.NaN)]);
            ArrayFile.Write(path, new ArraySet
            {
                ["states"] = ComplexArray.FromWhole([.. _states.SelectMany(states => states)]).Reshape(_beams.Length, _surface.Elements),
                ["azimuthDeg"] = Column(beam => beam.AzimuthDeg),
                ["elevationDeg"] = Column(beam => beam.ElevationDeg),
                ["distanceM"] = Column(beam => beam.DistanceM ?? double.PositiveInfinity),
                ["gainDb"] = Column(beam => beam.GainDb),
                ["measuredPowerDb"] = Column(beam => beam.MeasuredPowerDb),
            });
        }

        return new CodebookResult { File = path, Elements = _surface.Elements, Beams = _beams };
    }
}
