namespace Testbed.Host;

/// <summary>The result of <c>sweep</c> and <c>merge</c>.</summary>
internal static class SweepSummary
{
    public static Outcome Of(SweepResult result) => Outcome.Of(result, console =>
    {
        string[] labels = [.. result.Rows[0].Keys.TakeWhile(key => key != "nmseDb")];
        string[] figures = [.. result.Rows[0].Keys.Where(key => key is "nmseDb" or "ser" or "knownSymbolNmseDb" or "iterations" or "untrusted")];
        console.WriteTable([.. labels, .. figures], result.Rows.Select(row => (string[])[.. labels.Select(key => $"{row[key]}"), .. figures.Select(key => SweepTable.Cell(key, (double)row[key]!))]));
        console.WritePairs(("Time", $"{result.Seconds:F1} s"), ("Folder", result.Folder));
    });
}
