using System.Text.Json.Nodes;
using Spectre.Console;
using Spectre.Console.Rendering;

namespace Testbed.Host;

/// <summary>What a command has to say, for programs and for people.</summary>
/// <param name="Json">The object that <c>--json</c> prints.</param>
/// <param name="Show">Writes the same for people; it is not called with <c>--json</c>.</param>
internal sealed record Outcome(JsonNode Json, Action<IAnsiConsole> Show)
{
    /// <summary>What was wrong and what to do; any of them ends the command with <see cref="Failure"/>.</summary>
    public IReadOnlyList<string> Problems { get; init; } = [];

    public ExitCode Failure { get; init; } = ExitCode.Untrusted;

    public static Outcome Of<T>(T result, Action<IAnsiConsole> show)
        where T : notnull => new(JsonOutput.ToNode(result)!, show);

    /// <summary>A procedure's result, with any further rows.</summary>
    public static Outcome Of(IJobResult result, params (string Name, string? Value)[] more) => new(JsonOutput.ToNode(result), console =>
    {
        if (result.Table().ToList() is [var header, .. var rows])
        {
            console.WriteTable(header, rows);
        }

        console.WritePairs([.. result.Summary(), .. more]);
    })
    { Problems = result.Doubts, Failure = result.Failure };
}

/// <summary>Plain tables. Cells are text, never markup, so users' names and paths print as they are.</summary>
internal static class Tables
{
    /// <summary>Names and values; a row without a value is left out.</summary>
    public static void WritePairs(this IAnsiConsole console, params IEnumerable<(string Name, string? Value)> rows)
    {
        var shown = rows.Where(row => row.Value is not null).ToList();
        int width = shown.Select(row => row.Name.Length).DefaultIfEmpty().Max();
        foreach (var (name, value) in shown)
        {
            // Straight to the writer, so that a long path is never wrapped and can be copied.
            console.Profile.Out.Writer.WriteLine($"{name.PadRight(width)}  {value}");
        }
    }

    public static void WriteTable(this IAnsiConsole console, IEnumerable<string> headers, IEnumerable<IEnumerable<string>> rows)
    {
        var table = new Table().Border(TableBorder.Simple).AddColumns([.. headers.Select(header => new TableColumn(new Text(header)))]);
        foreach (var row in rows)
        {
            table.AddRow(row.Select(IRenderable (cell) => new Text(cell)));
        }

        console.Write(table);
    }
}
