using Testbed.Storage;

namespace Testbed.Bench;

internal static class RunReport
{
    public static void Write(RunFolder folder, RunRecord record, RunOutcome outcome) =>
        AtomicFile.WriteText(folder.Report, $"<!doctype html><title>Run</title><pre>{System.Net.WebUtility.HtmlEncode(JsonOutput.ToText(outcome.Result))}</pre>");
}
