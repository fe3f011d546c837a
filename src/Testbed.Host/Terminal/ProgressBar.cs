using Spectre.Console;
using Testbed.Bench;

namespace Testbed.Host;

/// <summary>A bar on standard error, with the time left, that is gone when the work ends.</summary>
internal static class ProgressBar
{
    public static T Show<T>(Func<Action<JobProgress>, T> work) => AnsiConsole
        .Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error), Interactive = InteractionSupport.Yes })
        .Progress()
        .AutoClear(true)
        .Columns(new TaskDescriptionColumn(), new ProgressBarColumn(), new PercentageColumn(), new RemainingTimeColumn())
        .Start(context =>
        {
            ProgressTask? task = null;
            var gate = new Lock();
            return work(progress =>
            {
                lock (gate)
                {
                    string stage = Markup.Escape(progress.Stage);
                    task ??= context.AddTask(stage);
                    (task.Description, task.MaxValue, task.Value) = (stage, Math.Max(progress.Total, 1), progress.Done);
                }
            });
        });
}
