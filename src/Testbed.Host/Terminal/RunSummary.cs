using Spectre.Console;
using Testbed.Bench;

namespace Testbed.Host;

/// <summary>The result of <c>run</c>, <c>resume</c> and <c>decode</c>.</summary>
internal static class RunSummary
{
    public static Outcome Of(RunResult result, string? written = null) =>
        Outcome.Of(result, console => Show(console, result, written)) with { Problems = result.Doubts };

    private static void Show(IAnsiConsole console, RunResult result, string? written)
    {
        console.WritePairs([.. RunSummaryRows.Of(result), ("Run folder", result.Folder), ("Estimate", written)]);
        if (result.BestPatterns is { } best)
        {
            console.WriteTable(RunSummaryRows.BestPatternHeader, RunSummaryRows.Of(best));
        }
    }
}
