using Spectre.Console;

namespace Testbed.Host;

/// <summary>A bar on standard error, with the time left, that is gone when the work ends.</summary>
internal static class ProgressBar
{
    private const string EraseBelow = "\e[J";

    public static T Show<T>(Logs logs, Func<Action<JobProgress>, T> work)
    {
        var console = AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error), Interactive = InteractionSupport.Yes });
        // The bar would paint over a line written behind its back. As a control code, a line is not folded, so a command in it can be copied.
        logs.Screen = console.Profile.Capabilities.Ansi ? line => console.Write(new ControlCode($"{EraseBelow}{line}{Environment.NewLine}")) : null;
        try
        {
            return console.Progress()
                .AutoClear(true)
                .Columns(new TaskDescriptionColumn(), new ProgressBarColumn(), new PercentageColumn(), new RemainingTimeColumn())
                .Start(context => work(Reporter(context)));
        }
        finally
        {
            logs.Screen = null;
        }
    }

    private static Action<JobProgress> Reporter(ProgressContext context)
    {
        ProgressTask? task = null;
        var gate = new Lock();
        return progress =>
        {
            lock (gate)
            {
                string stage = Markup.Escape(progress.Stage);
                task ??= context.AddTask(stage);
                (task.Description, task.MaxValue, task.Value) = (stage, Math.Max(progress.Total, 1), progress.Done);
            }
        };
    }
}
