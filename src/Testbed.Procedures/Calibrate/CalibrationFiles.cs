namespace Testbed.Procedures;

/// <summary>What <c>calibrate --import</c> wrote.</summary>
internal sealed record ImportResult(string File, int States, int? Elements, int Frequencies, IReadOnlyList<string> Warnings);

/// <summary>Guards calibration files: none is replaced that belongs to another board or frequency.</summary>
internal static class CalibrationFiles
{
    public const string Name = "calibration.json", JUnit = "junit.xml";

    /// <summary>What a calibration starts from: its own earlier steps, else the file in use, whose other findings it keeps.</summary>
    public static CalibrationRecord Start(ExperimentSettings settings, Rig rig, string script, CalibrationRecord? draft)
    {
        var surface = rig.Design.Surface;
        CalibrationRecord? Checked(CalibrationRecord? record, string what, string cure) =>
            record is not null && (CalibrationInUse.Misfit(record, surface) ?? CalibrationInUse.Mismatches(record, settings, surface).Select(mismatch => $"it {mismatch}").FirstOrDefault()) is { } reason
                ? throw new BadInputException($"{what}: {reason}.", cure)
                : record;
        var inUse = Checked(Existing(settings.Calibration.Path), $"The calibration {settings.Calibration.Path} will not be replaced", "Name another file with --save, or remove this one.");
        var record = Checked(draft, "The calibration cannot carry on", "Connect the same board at the same frequency, or start a new calibration.") ?? inUse;
        bool simulated = rig.SurfaceIdentity.Simulated || rig.Design.Radio.Simulated || draft is { Simulated: true };
        if (simulated && inUse is { Simulated: false })
        {
            throw new BadInputException(
                $"The calibration {settings.Calibration.Path} is of a real board, and this one would rest on an emulated board or a simulated radio.",
                "Start it with surface.port set and a real radio, or name another file with --save.");
        }

        // What was found in simulation says nothing of a real board.
        var kept = record is { Simulated: true } && !simulated ? null : record;
        return (kept ?? new CalibrationRecord { Created = default }) with
        {
            Created = DateTimeOffset.UtcNow,
            ProgramVersion = Stamps.ProgramVersion,
            Source = script,
            Simulated = simulated,
            Driver = surface.Driver,
            Serial = surface.Serial,
            Elements = surface.Elements,
            FrequencyHz = settings.FrequencyHz ?? kept?.FrequencyHz,
        };
    }

    /// <summary>Makes the file that the settings name from one CSV table, or from a network file for each state.</summary>
    public static ImportResult Import(ExperimentSettings settings, IReadOnlyList<string> files, ImportOptions options, string? serial)
    {
        string path = settings.Calibration.Path is { Length: > 0 } named ? named : throw new BadInputException("There is no calibration file to write.", "Name one with --save FILE.");
        List<string> warnings = [];
        var table = TableImport.Read(files, options, warnings);
        warnings.AddRange(InputWarnings.Current?.Told ?? []);
        var old = Existing(path);
        if (Differ(serial, old?.Serial) || Differ(table.StateCount, old?.Table?.StateCount) || Differ(table.Elements, old?.Elements))
        {
            throw new BadInputException($"The calibration {path} will not be replaced: it is for a board with another serial number, or another number of states or elements.", "Name another file with --save, or remove this one.");
        }

        if (Phases.RadiansWarning(table.Rows.SelectMany(row => row.PhaseDeg), "the table") is { } radians)
        {
            warnings.Add(radians);
        }

        if ((serial ?? old?.Serial) is null)
        {
            warnings.Add("The file is tied to no board; give --serial to have its use on another one noticed.");
        }

        var record = (old is { Simulated: false } ? old : new CalibrationRecord { Created = default }) with
        {
            Created = table.Created,
            ProgramVersion = Stamps.ProgramVersion,
            Source = string.Join(", ", files.Select(Path.GetFileName)),
            Serial = serial ?? old?.Serial,
            FrequencyHz = settings.FrequencyHz ?? old?.FrequencyHz,
            Table = table,
            OffReflection = null,
        };
        record.Write(path);
        return new ImportResult(path, table.StateCount, table.Elements, table.Rows.Count / (table.Elements ?? 1), warnings);
    }

    private static bool Differ(object? first, object? second) => first is not (null or "") && second is not (null or "") && !first.Equals(second);

    private static CalibrationRecord? Existing(string? path)
    {
        if (string.IsNullOrEmpty(path))
        {
            return null;
        }

        AtomicFile.RequireFileName(path);
        try
        {
            return File.Exists(path) ? CalibrationRecord.Read(path) : null;
        }
        catch (BadInputException e)
        {
            throw new BadInputException($"{e.Cause} It will not be replaced.", "Name another file with --save, or remove this one.", e);
        }
    }
}
