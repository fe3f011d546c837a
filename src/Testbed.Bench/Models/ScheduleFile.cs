namespace Testbed.Bench;

/// <summary>A designed schedule, or one that the user brings: a pattern list, or arrays.</summary>
internal static class ScheduleFile
{
    /// <summary>The schedule that the settings ask for; <paramref name="own"/> goes in place of their section.</summary>
    public static Schedule Design(Settings settings, SurfaceInfo surface, ScheduleSettings? own = null)
    {
        own ??= settings.Schedule;
        var request = new ScheduleRequest(settings.TransmitAntennas) { Kind = own.Kind, Blocks = settings.Blocks, StaticPath = settings.StaticPath, Seed = own.Seed };
        request = request with { Revision = own.Revision ?? request.Revision };
        return (own.Kind, own.Path) switch
        {
            (ScheduleKind.File, null) => throw new BadInputException("schedule.kind is file, but no file is named.", "Set schedule.path."),
            (_, null) => ScheduleDesign.For(surface, request),
            (ScheduleKind.Auto or ScheduleKind.File, _) => Read(own.Path, surface, request, settings.Surface),
            _ => throw new BadInputException("schedule.path names a file, but schedule.kind asks for a design.", "Leave one of them out."),
        };
    }

    public static Schedule Read(string path, SurfaceInfo surface, ScheduleRequest request, SurfaceSettings? boards)
    {
        // Only arrays under our own names and shapes may bring a code W, and coefficients that the board lacks.
        var arrays = ArrayFile.HasArrayName(path) ? ArrayFile.Read(path) : null;
        if ((arrays?.Find("states") ?? arrays?.Find("S")) is not { Rank: <= 2 })
        {
            var patterns = PatternList.Read(path).Patterns(surface, boards is null ? null : SurfaceRig.Order(boards, surface));
            return ScheduleDesign.Given(surface, request, [.. patterns.Select(pattern => pattern.States)], null);
        }

        try
        {
            return FromArrays(arrays!, surface, request);
        }
        catch (BadInputException error)
        {
            throw new BadInputException($"In the schedule '{path}': {error.Cause}", error.Cure, error);
        }
    }

    private static Schedule FromArrays(ArraySet arrays, SurfaceInfo surface, ScheduleRequest request)
    {
        string name = arrays.Contains("states") ? "states" : "S";
        var shapes = new ShapeBinder(arrays);
        var rows = shapes.Require(name, "K", "N").AsMatrix();
        if (rows.Columns != surface.Elements)
        {
            throw new BadInputException(
                $"{name} has {rows.Columns} columns, but the surface has {surface.Elements} elements.",
                rows.Rows == surface.Elements ? $"A transpose would fit: store {name}.T." : "Store one row a block and one column an element.");
        }

        var code = shapes.Optional("W", "K", "L")?.AsMatrix();
        if (code is not null && (code.Columns != request.Streams || code.Rows != (request.Blocks ?? code.Rows)))
        {
            throw new BadInputException($"W is for {code.Rows} blocks and {code.Columns} transmit antennas, which the experiment does not have.", "Set transmitAntennas to match, and leave blocks unset.");
        }

        // A wanted coefficient this far below the largest means an element that does not reflect.
        double faint = 1e-6 * rows.Data.Max(Vectors.Power);
        int State(int n, Complex value) => name == "states" ? Index(value)
            : value.Power() > faint ? surface.Table.Nearest(n, value)
            : surface.CanSwitchOff ? SurfacePattern.Off
            : throw new BadInputException("S holds a zero, and this surface cannot be switched off.", "Use coefficients that the board has, or store states.");
        return ScheduleDesign.Given(surface, request, [.. Enumerable.Range(0, rows.Rows).Select(k => Enumerable.Range(0, rows.Columns).Select(n => State(n, rows[k, n])).ToArray())], code);
    }

    private static int Index(Complex value) => value == (int)value.Real
        ? (int)value.Real
        : throw new BadInputException(FormattableString.Invariant($"states holds {value}, which is not a whole number."), "Store indices from 0, with -1 for off; coefficients go in S.");
}
