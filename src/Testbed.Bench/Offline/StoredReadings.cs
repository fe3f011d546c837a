namespace Testbed.Bench;

/// <summary>Readings from a folder, an array file or a power log.</summary>
/// <param name="Readings">Each row runs over frequency, receive antenna and transmit antenna.</param>
/// <param name="Points">F.</param>
/// <param name="FrequenciesHz">Those of the file, if it has them.</param>
/// <param name="Calibration">The calibration that gave the table, if the settings did.</param>
internal sealed record StoredReadings(LinkReadings Readings, int Points, double[]? FrequenciesHz, CalibrationInUse? Calibration)
{
    private const double MostDb = 300;

    // A log of hex words is packed as it is read, so it may be longer than other lists.
    private const long MostLoggedStates = 1L << 28;

    /// <summary>The file that holds the readings of a path.</summary>
    public static string FileOf(string path) => !Directory.Exists(path) ? path
        : new RunFolder(path).Readings is var file && File.Exists(file) ? file
        : throw new BadInputException($"{path} holds no readings.npz.", "Give the folder of a finished `testbed measure`; for that of a run, use `testbed predict`.");

    /// <param name="settings">The board and its calibration, where <paramref name="table"/> is null; failing that, it has 1 bit.</param>
    /// <param name="path">The file or folder.</param>
    /// <param name="table">The coefficients of the states.</param>
    /// <param name="findings">Takes the warnings.</param>
    /// <param name="names">Where an array file keeps the readings, if the user says.</param>
    public static StoredReadings Read(Settings settings, string path, StateTable? table, Findings findings, ReadingNames? names = null)
    {
        bool assumed = table is null && !OfflineSurface.DescribesStates(settings) && !Directory.Exists(path);
        table = assumed ? StateTable.Uniform(1) : table;
        CalibrationInUse? calibration = null;
        SurfaceInfo Surface(int elements) => table is null
            ? (calibration = OfflineSurface.Described(settings, elements, findings)).Surface
            : OfflineSurface.With(settings, elements, table);

        PatternStore Store(Func<IEnumerable<int[]>> patterns)
        {
            try
            {
                return new(patterns());
            }
            catch (BadInputException e) when (assumed)
            {
                const string Other = "for another, give --phases, as in --phases 0,90,180,270, or describe it in the settings";
                throw new BadInputException(e.Cause, $"{e.Cure} A board of 1 bit was assumed; {Other}.", e);
            }
        }

        path = FileOf(path);
        names ??= new();
        if (ArrayFile.Recognises(path))
        {
            var arrays = ArrayFile.Read(path);
            FormatVersions.Require(path, arrays, ReadingFiles.FormatVersion);
            if (arrays.Find("angleDeg")?.Data.Distinct().Count() is > 1 and var angles)
            {
                throw new BadInputException(
                    $"{path} holds readings at {angles} angles, and each angle has a link of its own.",
                    "Measure at one angle, or keep only the rows with one value of angleDeg.");
            }

            var states = table ?? SurfaceRig.Describe(settings.Surface, SurfaceInfo.Of(1, StateTable.Uniform(16))).Table;
            arrays = names == new ReadingNames() && LabReadings.AreOurs(arrays) ? arrays : LabReadings.From(arrays, path, names, states);
            return FromArrays(arrays, path, Surface, Store) with { Calibration = calibration };
        }

        if (names != new ReadingNames())
        {
            throw new BadInputException(
                $"--patterns, --responses and --index name arrays, and {path} is no array file.",
                "Leave them out; a log's power column is chosen after its name, as in log.csv:level.");
        }

        var log = PatternList.Read(path);
        log.MostStates = MostLoggedStates;
        double[] powersDbm = log.PowersDbm();
        var surface = Surface(Math.Max(1, log.GuessElements(HexStates.Bits(table?.States ?? 2))));
        LinkFitting.RequireSize(log.Count, surface);
        return new(OfPowers(surface, Store(() => OfflineSurface.States(log, surface, settings)), powersDbm, path), 1, null, calibration);
    }

    private static StoredReadings FromArrays(ArraySet arrays, string path, Func<int, SurfaceInfo> surfaceOf, Func<Func<IEnumerable<int[]>>, PatternStore> store)
    {
        var shapes = new ShapeBinder(arrays);
        var states = shapes.Require("states", "K", "N").AsMatrix();
        var surface = surfaceOf(states.Columns);
        LinkFitting.RequireSize(states.Rows, surface);
        var patterns = store(() => Enumerable.Range(0, states.Rows).Select(k => StatesOf(states, k, surface, path)));
        if (shapes.Optional("response", "K", "F", "M", "L") is not { } response)
        {
            double[] powersDb = arrays.Find("powerDb")?.Data is { } powers && powers.Length == states.Rows
                ? Array.ConvertAll(powers, power => power.Real)
                : throw new BadInputException($"{path} has neither response[K,F,M,L] nor powerDb[K] for its {states.Rows} patterns.", "Store one of them beside states[K,N].");
            return new(OfPowers(surface, patterns, powersDb, path), 1, null, null);
        }

        // A radio without a stated carrier stores a frequency of zero.
        double[]? frequencies = arrays.Find("frequency")?.Data is { } hz && hz.Length == shapes["F"] && hz.All(z => z.Real is > 0 and < 1e15) ? Array.ConvertAll(hz, z => z.Real) : null;
        return new(new LinkReadings(surface, patterns, response.AsMatrix(), HasPhase: true) { Streams = shapes["L"] }, shapes["F"], frequencies, null);
    }

    private static int[] StatesOf(ComplexMatrix states, int reading, SurfaceInfo surface, string path)
    {
        int[] row = [.. states.Row(reading).ToArray().Select(z => z == (int)z.Real
            ? (int)z.Real
            : throw new BadInputException($"{path}: pattern {reading + 1} holds {z.Real:G4}, which is not a state.", "Store whole numbers from 0."))];
        (surface with { CanSwitchOff = true }).Check(new SurfacePattern(row));
        return row;
    }

    private static LinkReadings OfPowers(SurfaceInfo surface, PatternStore patterns, double[] powersDb, string path) =>
        Array.FindIndex(powersDb, db => !(Math.Abs(db) <= MostDb)) is >= 0 and var failed
            ? throw new BadInputException($"{path} holds a power of {powersDb[failed]:G4} dBm.", "Give powers in dBm, and remove the readings that failed.")
            : LinkReadings.OfPowers(surface, patterns, powersDb.Select(Decibels.ToPower));
}
