using System.Text.Json.Nodes;
using Spectre.Console;

namespace Testbed.Host;

/// <summary>How a command ends: at most one result on standard output, any trouble on standard error, and the exit code.</summary>
internal static class Endings
{
    // Wide enough that a table in a file or a pipe is not folded.
    private const int RedirectedWidth = 160;
    private static bool s_printed;

    public static void Print(Outcome outcome, bool json)
    {
        if (s_printed)
        {
            return;
        }

        s_printed = true;
        if (json)
        {
            Console.Out.WriteLine(JsonOutput.ToText(outcome.Json).TrimEnd());
            return;
        }

        var console = AnsiConsole.Console;
        if (Console.IsOutputRedirected)
        {
            console.Profile.Width = RedirectedWidth;
        }

        outcome.Show(console);
    }

    public static int Finish(Outcome outcome, bool json)
    {
        Print(outcome, json);
        foreach (string problem in outcome.Problems)
        {
            Console.Error.WriteLine($"{(outcome.Failure == ExitCode.Untrusted ? "not to be trusted" : "error")}: {problem}");
        }

        return (int)(outcome.Problems.Count == 0 ? ExitCode.Done : outcome.Failure);
    }

    public static int Fail(Exception exception, bool json)
    {
        var (code, cause, cure) = (exception is AggregateException all ? all.GetBaseException() : exception) switch
        {
            BadInputException e => (ExitCode.BadInput, e.Cause, e.Cure),
            DeviceFaultException e => (ExitCode.DeviceFault, e.Cause, e.Cure),
            OperationCanceledException => (ExitCode.Interrupted, "Interrupted.", "What was already stored is kept."),
            OutOfMemoryException => (ExitCode.BadInput, "The problem does not fit in memory.", "Use fewer elements, blocks or antennas."),
            var e and (IOException or UnauthorizedAccessException) => (ExitCode.BadInput, e.Message, "Check the path, its permissions and the free space."),
            var e => (ExitCode.Bug, $"Testbed has a bug: {e.GetType().Name} in {e.TargetSite?.DeclaringType?.Name}.{e.TargetSite?.Name}: {e.Message}", "Please report it with the command and its files; TESTBED_TRACE=1 shows where it happened."),
        };
        if (json)
        {
            ErrorWriter.Try(() => Print(new Outcome(new JsonObject { ["error"] = cause, ["cure"] = cure, ["exitCode"] = (int)code }, _ => { }), json));
        }

        Console.Error.WriteLine($"error: {cause}\n       {cure}");
        if (Environment.GetEnvironmentVariable("TESTBED_TRACE") == "1")
        {
            Console.Error.WriteLine(exception);
        }

        return (int)code;
    }
}
