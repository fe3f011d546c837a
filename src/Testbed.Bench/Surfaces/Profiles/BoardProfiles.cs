using System.Text.Json;

namespace Testbed.Bench;

/// <summary>Reads a board's profile, and the wiring file that it may name.</summary>
internal static class BoardProfiles
{
    public const string Folder = "calibration/boards";

    /// <summary>The profile in a file or, where there is none, the ready one of that name.</summary>
    public static BoardProtocol Read(string path)
    {
        var (json, folder, source) = ReadyFiles.ReadProfile(Folder, path);
        return Parse(json, source, folder);
    }

    public static BoardProtocol Parse(JsonObject json, string source, string folder)
    {
        var profile = JsonBinder.Bind<BoardProfile>(json, source);
        if (profile.Order is JsonValue file && file.GetValueKind() == JsonValueKind.String)
        {
            return Wired(profile, file.ToString(), source, folder);
        }

        // A list of rows is as good as one long list.
        var places = profile.Order is JsonArray list
            ? list.SelectMany(item => item as JsonArray ?? (IEnumerable<JsonNode?>)[item])
            : null;
        int Element(JsonNode? place) =>
            (place is null ? null : JsonScalars.Read(place, typeof(int))) as int? ?? throw NoOrder(place);
        BadInputException NoOrder(JsonNode? node) => new(
            $"{source}: 'order' holds {TextFile.Excerpt(node?.ToJsonString() ?? "null")}.",
            "Give a list of elements, counted from 1, or the name of a wiring file.");
        return places is null && profile.Order is not null
            ? throw NoOrder(profile.Order)
            : new BoardProtocol(profile, places?.Take(BoardProtocol.MostPlaces + 1).Select(Element).ToList(), source);
    }

    // Each output is a place in the command, one chain after the other.
    private static BoardProtocol Wired(BoardProfile profile, string file, string source, string folder)
    {
        var map = WiringFile.Read(SettingsLayers.Absolute(file, folder, "order"), polarisation: null);
        string? flaw = map.Bits > 1 ? "wires single bits, but a command carries whole states"
            : (profile.Rows ?? map.Rows, profile.Columns ?? map.Columns) != (map.Rows, map.Columns)
                ? $"has {map.Rows}×{map.Columns} elements, unlike 'rows' and 'columns'"
            : (long)map.Chains * map.Length > BoardProtocol.MostPlaces ? $"has more than {BoardProtocol.MostPlaces} outputs"
            : null;
        if (flaw is not null)
        {
            throw new BadInputException(
                $"{source}: the wiring file of 'order' {flaw}.",
                "List an output, a row and a column for each element of this board.");
        }

        int[] order = new int[map.Chains * map.Length];
        foreach (var wire in map.Outputs)
        {
            order[(wire.Chain * map.Length) + wire.Output] = wire.Element + 1;
        }

        return new BoardProtocol(profile with { Rows = map.Rows, Columns = map.Columns }, order, source);
    }
}
