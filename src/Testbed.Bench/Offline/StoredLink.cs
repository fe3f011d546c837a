namespace Testbed.Bench;

/// <summary>A link from a file: a fit, an estimate, or that of a run or an optimisation.</summary>
internal sealed class StoredLink
{
    private readonly ArraySet _arrays;
    private readonly Findings _findings;
    private readonly double _reflected;

    /// <param name="settings">The board and its calibration, where no table is given.</param>
    /// <param name="path">The file or folder.</param>
    /// <param name="table">The coefficients of the states; the file's own are used unless these contradict them.</param>
    /// <param name="findings">Takes the warnings.</param>
    public StoredLink(Settings settings, string path, StateTable? table, Findings findings)
    {
        (Path, _findings) = (FileOf(path), findings);
        List<string> unreadable = [];
        _arrays = ArrayFile.Read(Path, unreadable);
        var structs = _arrays.Names.Where(name => name.Contains('.')).Select(name => name.Split('.')[0]);
        if (unreadable.Concat(_arrays.Texts.Keys).Concat(structs).FirstOrDefault(name => name is "cascaded" or "Hd") is { } notNumbers)
        {
            throw new BadInputException($"{Path}: {notNumbers} is not a full array of numbers.", "Store it as a plain complex array.");
        }

        Points = EstimatedLink.Points(_arrays);
        int elements = EstimatedLink.At(_arrays, 0, findings.Warn).Cascaded.Shape[1];

        // A folder's settings describe its board, even where they are the defaults.
        bool described = OfflineSurface.DescribesStates(settings) || (Directory.Exists(path) && !_arrays.Contains(RememberedTable.Name));
        Calibration = table is null && described ? OfflineSurface.Described(OfflineSurface.SettingsFor(path, settings), elements, findings) : null;
        if (Calibration?.Surface.Elements is { } other && other != elements)
        {
            throw new BadInputException(
                $"{Path} is for {elements} elements, and the settings describe a surface of {other}.", "Give --phases, or that surface's settings.");
        }

        // That a fit brings its own table goes without saying.
        var given = table ?? Calibration?.Surface.Table;
        Action<string> warn = given is null && FitFile.Holds(_arrays) ? Pass : findings.Warn;
        table = RememberedTable.Choose(_arrays, given, warn) ?? FitFile.EvenTable(_arrays)
            ?? throw new BadInputException(
                "Nothing says which states the elements have.",
                "Give their phases in degrees, as in --phases 0,180, or describe the board in the settings.");
        Surface = OfflineSurface.With(settings, elements, table);
        _reflected = FitFile.Holds(_arrays) ? 1 : Math.Sqrt(PowerSplit(Run is { } run ? OfflineSurface.SettingsFor(run.Root, settings) : settings));
    }

    public string Path { get; }

    public SurfaceInfo Surface { get; }

    public CalibrationInUse? Calibration { get; }

    /// <summary>Whether it is a BD-RIS's, and so holds under one scattering matrix only.</summary>
    public bool HasScattering => _arrays.Contains("HS");

    /// <summary>F.</summary>
    public int Points { get; }

    /// <summary>Null unless the file has one for each point.</summary>
    public ComplexArray? FrequenciesHz => _arrays.Find("frequency") is { } hz && hz.Data.Length == Points ? hz.Reshape(Points) : null;

    /// <summary>An estimate that lies in its run's folder keeps that run's verdict, and a fit its own.</summary>
    public IEnumerable<string> Doubts =>
        Run is { } run && File.Exists(run.Result) && JsonInput.Read(run.Result)["doubts"] is JsonArray doubts
            ? doubts.Select(doubt => $"The estimate is in doubt: {doubt}")
            : FitFile.IsDoubted(_arrays) ? ["The fit was in doubt when it was made. Run `testbed fit` again to see why, and how to mend that."] : [];

    private RunFolder? Run => RunFolder.Holding(Path) is { } run && AtomicFile.IsSameFile(run.Estimate, Path) ? run : null;

    public static string FileOf(string path) => Directory.Exists(path) ? new RunFolder(path).Estimate : path;

    public LinkFit At(int point) => FitFile.Around(Linear(point), _arrays);

    /// <summary>The link over a width about a frequency, or at the nearest point; without a frequency, about the middle.</summary>
    public (LinkFit Fit, ServedBand Band) Over(double? frequencyHz, double? bandHz)
    {
        double[]? measured = FrequenciesHz?.Data.Select(hz => hz.Real).ToArray();
        var band = ServedBand.Of(measured, measured is [var only] ? only : measured is null ? null : frequencyHz, bandHz);
        if (Points > 1 && measured is null)
        {
            band = band with { Points = [.. Enumerable.Range(0, Points)] };
            _findings.Warn($"The fit has {Points} points of unknown frequency; the pattern is for the mean over all of them.");
        }
        else if (Points > 1 && bandHz is null && frequencyHz is null)
        {
            _findings.Warn($"The estimate has {Points} frequencies; the pattern is for {band.FrequenciesHz![0] / 1e6:G7} MHz. "
                + "Set radio.frequencyHz for another, or optimize.bandHz for a band.");
        }

        LinkModel[] links = Array.ConvertAll(band.Points, Linear);
        return (FitFile.Around(LinkModel.OverBand(links, links[links.Length / 2].Table), _arrays), band);
    }

    private static void Pass(string warning)
    {
    }

    // The estimate of a hybrid surface leaves out the share of the power that it senses.
    private static double PowerSplit(Settings settings) => MeasurementModel.Named(settings.Model).WantedSurface(settings).SensingChains > 0
        ? new ExperimentDesign(settings).Training.Pattern(0).PowerSplit
        : 1;

    // The tables of each frequency have the power split in them.
    private LinkModel Linear(int point)
    {
        var (estimate, own) = (EstimatedLink.At(_arrays, point, Pass), BandCoefficients.TableAt(_arrays, point, Surface.Elements, Surface.Table.States));
        var link = LinkModel.Of(estimate.Cascaded, estimate.Direct, own ?? Surface.Table);
        return own is null ? link with { Paths = link.Paths.Scaled(_reflected) } : link;
    }
}
