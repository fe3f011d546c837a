using System.Globalization;

namespace Testbed.Signals;

/// <summary>A designed schedule as one line of text, which a block file holds in place of a large matrix.</summary>
internal static class ScheduleDescription
{
    public const string TextName = "schedule";
    private const string TableName = "stateTable";
    private const string OffName = "stateOff";
    private const long MaxStoredEntries = (64 << 20) / 16;
    private const int MaxElements = 65536;

    /// <summary>Stores the coefficients under <paramref name="name"/>, or their description where they would pass 64 MB.</summary>
    public static void Store(Schedule schedule, ArraySet blocks, string name)
    {
        var (surface, request, table) = (schedule.Surface, schedule.Request, schedule.Surface.Table);
        if ((long)schedule.Blocks * surface.Elements <= MaxStoredEntries || request.Kind == ScheduleKind.File)
        {
            blocks[name] = schedule.Coefficients.AsArray();
            return;
        }

        blocks.Texts[TextName] = string.Create(
            CultureInfo.InvariantCulture,
            $"version={request.Revision} kind={request.Kind} elements={surface.Elements} static={(request.StaticPath ? 1 : 0)} seed={request.Seed} off={(surface.CanSwitchOff ? 1 : 0)} bits={(table.IsUniform ? int.Log2(table.States) : 0)}").ToLowerInvariant();
        if (!table.IsUniform)
        {
            blocks[TableName] = ComplexMatrix.Create(table.IsCommon ? 1 : surface.Elements, table.States, table.Coefficient).AsArray();
        }

        if (table.OffCoefficient != 0)
        {
            blocks[OffName] = new ComplexArray([table.OffCoefficient], 1);
        }
    }

    /// <summary>The schedule that a block file describes, for a code W of that size; null when it describes none.</summary>
    public static Schedule? Read(ArraySet blocks, int blockCount, int streams)
    {
        if (!blocks.Texts.TryGetValue(TextName, out string? text))
        {
            return null;
        }

        var fields = text.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(field => field.Split('=', 2)).ToLookup(pair => pair[0], pair => pair[^1]);
        BadInputException Unreadable(string what) => new($"The text '{TextName}' does not describe a schedule: its {what} is missing or wrong.", "Store the matrix of coefficients in its place, or use the program that wrote the file.");
        long Number(string key, long least, long most) =>
            long.TryParse(fields[key].FirstOrDefault(), CultureInfo.InvariantCulture, out long value) && value >= least && value <= most ? value : throw Unreadable(key);

        int revision = (int)Number("version", 1, ScheduleRequest.NewestRevision);
        int elements = (int)Number("elements", 1, MaxElements), bits = (int)Number("bits", 0, 16);
        var shapes = new ShapeBinder(blocks);
        var given = bits == 0 ? shapes.Require(TableName, "elements", "states").AsMatrix() : null;
        if (given is not null && given.Rows != 1 && given.Rows != elements)
        {
            throw Unreadable(TableName);
        }

        var table = (given is null ? StateTable.Uniform(bits) : StateTable.PerElement(given)).WithOff(shapes.Optional(OffName, "1")?.Data[0] ?? 0);
        return ScheduleDesign.For(SurfaceInfo.Of(elements, table) with { CanSwitchOff = Number("off", 0, 1) == 1 }, new ScheduleRequest(streams)
        {
            Kind = Enum.TryParse(fields["kind"].FirstOrDefault(), ignoreCase: true, out ScheduleKind kind) ? kind : throw Unreadable("kind"),
            Revision = revision,
            Blocks = blockCount,
            StaticPath = Number("static", 0, 1) == 1,
            Seed = Number("seed", long.MinValue, long.MaxValue),
        });
    }
}
