namespace Testbed.Bench;

/// <summary>Reads a wiring map: a table with the columns output, row and column, and optionally chain, bit and polarisation.</summary>
internal static class WiringFile
{
    private const string ReadyFolder = "calibration/wiring/";
    private const int MostChains = 64, MostOutputs = 1 << 20, MostElements = 65536, MostBits = 16;
    private static readonly string[] Columns = ["chain", "output", "row", "column", "bit", "polarisation", "polarization"];

    /// <summary>The map in a file or, where there is none, the ready one of that name.</summary>
    public static WiringMap Read(string path, string? polarisation)
    {
        string name = Path.GetFileName(path);
        if (Path.Exists(path))
        {
            return Parse(TextFile.Read(path), path, polarisation);
        }

        var ready = ReadyFiles.Paths.Where(file => file.StartsWith(ReadyFolder, StringComparison.Ordinal)).Select(file => Path.GetFileNameWithoutExtension(file));
        return ReadyFiles.Find($"{ReadyFolder}{name.ToLowerInvariant()}.csv") is { } text
            ? Parse(text, name, polarisation)
            : throw new BadInputException($"There is no wiring map '{path}'.", $"Check the path, or name a ready one. {Spelling.Suggest(name, [.. ready])}");
    }

    public static WiringMap Parse(string text, string source, string? polarisation)
    {
        var lines = ReadLines(TextTable.Parse(text, source, Columns));
        if (lines.Count == 0)
        {
            throw new BadInputException($"{source} lists no output.", "Give one row for each output that is wired to an element.");
        }

        var driven = polarisation is null ? lines : lines.FindAll(line => line.Polarisation.Equals(polarisation, StringComparison.OrdinalIgnoreCase));
        if (driven.Count == 0)
        {
            throw lines.TrueForAll(line => line.Polarisation.Length == 0)
                ? new BadInputException($"{source} names no polarisation.", "Add a column 'polarisation', or leave the setting out.")
                : Spelling.Unknown("polarisation", polarisation!, lines.Select(line => TextFile.Excerpt(line.Polarisation)).Distinct().Take(10));
        }

        int rows = lines.Max(line => line.Row) + 1, columns = lines.Max(line => line.Column) + 1, bits = lines.Max(line => line.Bit) + 1;
        if ((long)rows * columns > MostElements)
        {
            throw new BadInputException($"{source} spans {rows}×{columns} elements, beyond the limit of {MostElements}.", "Check its rows and columns.");
        }

        WiredOutput[] outputs = [.. driven.Select(line => new WiredOutput(line.Chain, line.Output, (line.Row * columns) + line.Column, line.Bit))];
        HashSet<int> wired = [.. outputs.Select(output => (output.Element * bits) + output.Bit)];
        if (Enumerable.Range(0, rows * columns * bits).FirstOrDefault(i => !wired.Contains(i), -1) is >= 0 and var gap)
        {
            throw new BadInputException(
                $"{source} wires no output to {(bits > 1 ? $"bit {gap % bits} of " : "")}the element in row {(gap / bits / columns) + 1}, column {(gap / bits % columns) + 1}.",
                "List every element; rows and columns count from 1, and bits from 0.");
        }

        return new(rows, columns, bits, lines.Max(line => line.Chain) + 1, lines.Max(line => line.Output) + 1, outputs);
    }

    private static List<Line> ReadLines(TextTable table)
    {
        int output = table.Column("output"), row = table.Column("row"), column = table.Column("column");
        int? chain = table.FindColumn("chain"), bit = table.FindColumn("bit"), polarisation = table.FindColumn("polarisation", "polarization");

        // Other columns are the user's notes, unless they look like one of ours that is missing.
        string[] missing = [.. new[] { ("chain", chain), ("bit", bit), ("polarisation", polarisation) }.Where(known => known.Item2 is null).Select(known => known.Item1)];
        foreach (string cell in table.Header!.Cells.Where(cell => !Columns.Contains(TextTable.Key(cell)) && cell.Length > 3))
        {
            if (Spelling.Nearest(cell, missing) is { } meant)
            {
                throw table.Header.Error($"unknown column '{TextFile.Excerpt(cell)}'.", $"Did you mean '{meant}'? If not, give it a name less like that one.");
            }
        }

        Dictionary<(int, int), int> seen = [];
        List<Line> lines = [];
        foreach (var cells in table.Rows)
        {
            int Index(int? at, int first, int count) => at is not { } place ? 0
                : cells.Whole(place) is var value && value >= first && value - first < count ? value - first
                : throw cells.Error($"{table.Header[place]} {value} is out of range.", $"Use {first} to {first + count - 1}.");

            var line = new Line(
                Index(chain, 1, MostChains), Index(output, 1, MostOutputs), Index(row, 1, MostElements), Index(column, 1, MostElements), Index(bit, 0, MostBits), polarisation is { } named ? cells[named] : "");
            lines.Add(seen.TryAdd((line.Chain, line.Output), cells.Line)
                ? line
                : throw cells.Error($"output {line.Output + 1} of chain {line.Chain + 1} is already wired in line {seen[(line.Chain, line.Output)]}.", "List each output once."));
        }

        return lines;
    }

    private readonly record struct Line(int Chain, int Output, int Row, int Column, int Bit, string Polarisation);
}
