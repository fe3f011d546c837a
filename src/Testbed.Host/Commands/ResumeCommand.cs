using System.CommandLine;
using Microsoft.Extensions.Logging;
using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Storage;

namespace Testbed.Host;

internal sealed class ResumeCommand : TestbedCommand
{
    private readonly Argument<DirectoryInfo> _folder = new("DIR") { Description = "The folder of the run or sweep." };

    public ResumeCommand()
        : base("resume", "Carry on an interrupted run or sweep.") => Add(_folder);

    protected override bool ShowsProgress => true;

    protected override Settings Layer(Settings bench, ParseResult arguments) => Folder(arguments) switch
    {
        _ when arguments.GetValue(CommonOptions.BenchFile) is not null => throw new BadInputException("A run carries on with its own settings, so --settings would have no effect.", "Change single keys with --set."),
        var folder when SweepState.IsIn(folder) => SweepState.Read(folder).ReadSettings(),
        var folder when CalibrationProgress.IsIn(folder.Root) => throw new BadInputException($"{folder.Root} holds a calibration.", $"Carry on with: testbed calibrate --resume {folder.Root}"),
        var folder => SettingsLayers.Of(folder, folder.ReadRecord()),
    };

    protected override Outcome Execute(Invocation invocation)
    {
        var folder = Folder(invocation.Arguments);
        if (SweepState.IsIn(folder))
        {
            return SweepSummary.Of(SweepRun.Resume(invocation.Settings, folder, invocation.Job));
        }

        // A script that resumes until it succeeds cannot know whether the run ended just before it was killed.
        if (folder.ReadRecord().Status == RunStatus.Done)
        {
            invocation.Job.Logger.LogWarning("The run had already finished; this is its result");
            return RunSummary.Of(RunResult.Read(folder));
        }

        return RunSummary.Of(ExperimentRun.Resume(invocation.Settings, folder, invocation.Job).Result);
    }

    private RunFolder Folder(ParseResult arguments) => new(arguments.GetRequiredValue(_folder).FullName);
}
