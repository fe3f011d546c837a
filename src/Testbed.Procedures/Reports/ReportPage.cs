using System.Net;
using System.Text;
using OxyPlot;

namespace Testbed.Procedures;

/// <summary>A report in one HTML file that needs no network and runs no script. Everything given to it stays text.</summary>
internal sealed class ReportPage(string title)
{
    private const int PlotWidth = 560, PlotHeight = 360, LegendRowHeight = 14;
    private const string Style = """
        body { margin: 0 auto; padding: 1rem 1.5rem 3rem; max-width: 1180px; font: 15px/1.45 system-ui, sans-serif; color: #1c2430; background: #fff; }
        h1 { margin-bottom: .2rem; overflow-wrap: anywhere; } h2 { margin-top: 2rem; border-bottom: 1px solid #d5dae1; font-size: 1.15rem; }
        p { white-space: pre-wrap; overflow-wrap: anywhere; } .good, .warning, .bad { padding: .5rem .8rem; border-left: 4px solid; }
        .good { border-color: #17703a; background: #e9f6ee; } .warning { border-color: #c98500; background: #fff6e0; } .bad { border-color: #b3261e; background: #fde8e6; }
        .scroll { overflow-x: auto; } table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
        th, td { padding: .2rem 1.2rem .2rem 0; border-bottom: 1px solid #e6e9ee; text-align: left; vertical-align: top; } th { color: #566273; font-weight: 500; }
        figure { display: inline-block; width: min(100%, 560px); margin: .8rem .8rem .8rem 0; vertical-align: top; break-inside: avoid; }
        figure svg { width: 100%; height: auto; } figcaption { font-weight: 600; } figcaption span { display: block; color: #566273; font-size: .87rem; font-weight: 400; }
        summary { margin-top: 1.5rem; cursor: pointer; } .pairs td, details th { overflow-wrap: anywhere; }
        @media (min-width: 700px) { figure { width: calc(50% - 1.2rem); } }
        @media (max-width: 900px) { .scroll { font-size: .87rem; } .scroll th, .scroll td { padding-right: .7rem; } }
        """;

    private readonly StringBuilder _body = new();
    private readonly Dictionary<string, string> _plots = [];

    /// <summary>Draws each kind of plot and keeps none, which loads the code that a report will need.</summary>
    public static void Rehearse()
    {
        var page = new ReportPage("");
        page.Figure("", "", "", Charts.Lines("x", "y", [new("a", [new(0, 0), new(1, 1)])]));
        page.Figure("", "", "", Charts.Plane("a", [1], "b", [1]));
        page.Figure("", "", "", Charts.Map(2, 2, (row, column) => row + column, ("x", "y", "z")));
    }

    public void Heading(string text) => Add($"<h2>{Text(text)}</h2>");

    public void Paragraph(string text) => Add(text.Length > 0 ? $"<p>{Text(text)}</p>" : "");

    /// <summary>Each doubt in red or, where there is none, <paramref name="allWell"/> in green; then each warning.</summary>
    public void Verdict(string? allWell, IReadOnlyList<string> doubts, IEnumerable<string> warnings)
    {
        Add(doubts.Count == 0 && allWell is not null ? $"<p class=good>{Text(allWell)}</p>" : string.Concat(doubts.Select(doubt => $"<p class=bad><b>Not to be trusted.</b> {Text(doubt)}</p>")));
        Add(string.Concat(warnings.Select(warning => $"<p class=warning><b>Warning.</b> {Text(warning)}</p>")));
    }

    /// <summary>Names and values; a row without a value is left out.</summary>
    public void Pairs(params IEnumerable<(string Name, string? Value)> rows) =>
        Add($"<table class=pairs>{string.Concat(rows.Where(row => row.Value is not null).Select(row => $"<tr><th>{Text(row.Name)}<td>{Text(row.Value!)}"))}</table>");

    public void Table(IEnumerable<string> header, IEnumerable<IEnumerable<string>> rows) => Add(
        $"<div class=scroll><table><tr>{string.Concat(header.Select(cell => $"<th>{Text(cell)}"))}{string.Concat(rows.Select(row => $"\n<tr>{string.Concat(row.Select(cell => $"<td>{Text(cell)}"))}"))}</table></div>");

    /// <summary>A plot, which is also written to plots/NAME.svg and, if it is of lines, as numbers to plots/NAME.csv.</summary>
    public void Figure(string name, string caption, string note, PlotModel plot)
    {
        name = string.Concat(name.Select(c => char.IsAsciiLetterOrDigit(c) ? c : '-'));
        int height = PlotHeight + (LegendRowHeight * Math.Max(0, plot.Series.Count(series => series.Title is not null) - 3));
        // Clip paths are numbered afresh in each plot, and would collide on one page.
        string svg = SvgExporter.ExportToString(plot, PlotWidth, height, isDocument: false, new TextMeasurer())
            .Replace("id=\"clipPath", $"id=\"{name}-clip", StringComparison.Ordinal).Replace("url(#clipPath", $"url(#{name}-clip", StringComparison.Ordinal);
        if (plot is LinePlot lines)
        {
            _plots[$"{name}.csv"] = lines.ToCsv();
        }

        _plots[$"{name}.svg"] = svg = $"<svg viewBox=\"0 0 {PlotWidth} {height}\" role=\"img\" aria-label=\"{Text(caption)}\"{svg[(svg.IndexOf("<svg", StringComparison.Ordinal) + 4)..]}";
        Add($"<figure><figcaption>{Text(caption)}<span>{Text(note)}</span></figcaption>{svg}</figure>");
    }

    /// <summary>The settings as a table, folded away until it is asked for.</summary>
    public void Settings(object settings)
    {
        Add("<details><summary>Settings</summary>");
        Pairs(SettingRows.Of(JsonOutput.ToNode(settings)));
        Add("</details>");
    }

    /// <summary>Writes report.html and the plots into a folder.</summary>
    public void Write(RunFolder folder)
    {
        foreach (var (file, text) in _plots)
        {
            Directory.CreateDirectory(folder.File("plots"));
            AtomicFile.WriteText(Path.Combine(folder.File("plots"), file), text);
        }

        AtomicFile.WriteText(folder.Report, $"""
            <!doctype html>
            <html lang="en">
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <link rel="icon" href="data:,">
            <title>{Text(title)}</title>
            <style>{Style}</style>
            <h1>{Text(title)}</h1>
            {_body}</html>
            """);
    }

    private static string Text(string text) => WebUtility.HtmlEncode(text);

    private void Add(string html) => _body.Append(html).Append('\n');
}
