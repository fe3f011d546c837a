using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Signals;
using Testbed.Storage;

namespace Testbed.Bench;

/// <summary>Where the beams go. Angles are in degrees, and a distance of null is the far field.</summary>
internal sealed record CodebookRequest
{
    public IReadOnlyList<double> AzimuthsDeg { get; init; } = [0];

    public IReadOnlyList<double> ElevationsDeg { get; init; } = [0];

    public IReadOnlyList<double?> DistancesM { get; init; } = [null];

    public double SourceAzimuthDeg { get; init; }

    public double SourceElevationDeg { get; init; }

    public double? SourceDistanceM { get; init; }
}

/// <summary>One codeword; its gain is against elements without loss and with ideal phases.</summary>
internal sealed record Beam(double AzimuthDeg, double ElevationDeg, double? DistanceM, double GainDb, double? MeasuredPowerDb = null);

/// <summary>The JSON that <c>codebook</c> prints; what was measured is null without a sweep.</summary>
internal sealed record CodebookResult
{
    public string? File { get; init; }

    public int Elements { get; init; }

    public IReadOnlyList<Beam> Beams { get; init; } = [];

    /// <summary>The strongest beam, with its power under the best common phase.</summary>
    public Beam? Best { get; init; }

    /// <summary>The pattern that was left on.</summary>
    public string? Pattern { get; init; }

    public string? PowerUnit { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    public IReadOnlyList<string> Doubts { get; init; } = [];
}

/// <summary>Steering and focusing patterns from geometry, each the exact best for its direction over the board's own states.</summary>
internal sealed class Codebook
{
    public const int MostBeams = 100_000;
    private const double LightSpeed = 299_792_458, MostEntries = 1 << 24;
    private const int CommonPhases = 8;
    private readonly SurfaceInfo _surface;
    private readonly Func<Beam, Complex[]> _cascade;
    private readonly PhaseSweep _sweep;
    private readonly Beam[] _beams;
    private readonly int[][] _states;

    private Codebook(Settings settings, SurfaceInfo surface, CodebookRequest request, CancellationToken cancellation)
    {
        Check(request, surface);
        double Wavelength() => LightSpeed / settings.Radio.FrequencyHz ?? throw new BadInputException("A spacing or a distance needs the wavelength.", "Set radio.frequencyHz, or give --frequency.");
        var (grouping, board) = (settings.Surface.Grouping, settings.Surface);
        var geometry = new SurfaceGeometry(
            surface.Rows,
            surface.Columns,
            grouping.Rows * (board.RowSpacingMm is { } down ? down / 1000 / Wavelength() : 0.5),
            grouping.Columns * (board.ColumnSpacingMm is { } across ? across / 1000 / Wavelength() : 0.5));
        Bearing Place(double azimuth, double elevation, double? metres) => new(azimuth, elevation, metres is null ? null : metres / Wavelength());
        _cascade = beam => geometry.Cascade(Place(request.SourceAzimuthDeg, request.SourceElevationDeg, request.SourceDistanceM), Place(beam.AzimuthDeg, beam.ElevationDeg, beam.DistanceM));
        (_surface, _sweep) = (surface, new PhaseSweep(surface.Table, surface.Elements));
        _beams = [.. from distance in request.DistancesM from elevation in request.ElevationsDeg from azimuth in request.AzimuthsDeg select new Beam(azimuth, elevation, distance, 0)];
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

    /// <summary>The codebook of the surface that the settings describe, without touching a device.</summary>
    public static CodebookResult Design(Settings settings, CodebookRequest request, string? output, JobContext job)
    {
        var calibration = CalibrationInUse.Load(settings with { StaticPath = true }, SurfaceRig.Describe(settings.Surface, MeasurementModel.Named(settings.Model).WantedSurface(settings)));
        var findings = new Findings(job.Logger);
        calibration.Warnings.ToList().ForEach(findings.Warn);
        return new Codebook(settings, calibration.Surface, request, job.Cancellation).Write(output) with { Warnings = findings.Warnings };
    }

    /// <summary>Plays every beam, measures its power, and leaves the strongest on.</summary>
    public static CodebookResult Sweep(Settings settings, CodebookRequest request, string? output, JobContext job)
    {
        Codebook? book = null;
        using var rig = Rig.Open(settings, job, check: rig => book = new Codebook(rig.Settings, rig.Design.Surface, request, job.Cancellation));
        var probe = new LinkProbe(rig);
        var pilots = probe.Pilots(settings.SymbolsPerBlock);
        double Read(int[] states) => Decibels.FromPower(Vectors.Energy(probe.Sound(new SurfacePattern(states), pilots).Channel));
        double[] powers = probe.Each(book!._beams.Length, "Sweeping", b => Read(book._states[b]));
        int best = Array.IndexOf(powers, powers.Max());
        // Geometry leaves the beam's common phase open, and beside a static path it matters.
        Complex[] weights = book._cascade(book._beams[best]);
        double pull = 1e3 * weights.Sum(w => w.Magnitude);
        var (states, power) = Enumerable.Range(0, CommonPhases).Select(i => book._sweep.Maximise(pull * Phases.Root(i, CommonPhases), weights)).Prepend(book._states[best])
            .Select(candidate => (candidate, Power: Read(candidate))).ToList().MaxBy(read => read.Power);
        rig.Apply(new SurfacePattern(states));
        powers.Index().ToList().ForEach(read => book._beams[read.Index] = book._beams[read.Index] with { MeasuredPowerDb = read.Item });
        var result = book.Write(output) with
        {
            Best = book._beams[best] with { MeasuredPowerDb = power },
            Pattern = PatternFiles.Format(new SurfacePattern(states), book._surface),
            PowerUnit = probe.Meter is null ? "dB" : "dBm",
            Warnings = rig.Findings.Warnings,
            Doubts = rig.Findings.Doubts,
        };
        rig.KeepPattern = true;
        return result;
    }

    private static void Check(CodebookRequest request, SurfaceInfo surface)
    {
        double[] angles = [.. request.AzimuthsDeg, .. request.ElevationsDeg, request.SourceAzimuthDeg, request.SourceElevationDeg];
        if (angles.Any(angle => !(Math.Abs(angle) <= 90)) || request.DistancesM.Append(request.SourceDistanceM).Any(metres => metres is not (null or (>= 1e-3 and <= 1e9))))
        {
            throw new BadInputException("An angle lies behind the surface, or a distance is not positive.", "Give angles from -90 to 90 degrees from broadside, and distances in metres.");
        }

        double beams = (double)request.AzimuthsDeg.Count * request.ElevationsDeg.Count * request.DistancesM.Count;
        if (beams > MostBeams || beams * surface.Elements > MostEntries)
        {
            throw new BadInputException($"{beams:N0} beams of {surface.Elements} elements are too many.", $"Keep within {MostBeams:N0} beams and {MostEntries:N0} states in all.");
        }
    }

    private CodebookResult Write(string? path)
    {
        if (path is not null && PatternChoice.IsText(path))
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
