namespace Testbed.Host;

internal sealed class ResumeCommand : TestbedCommand
{
    private readonly Argument<DirectoryInfo> _folder = new("DIR") { Description = "The folder of the job." };

    public ResumeCommand()
        : base("resume", "Carry on an interrupted job from its last whole reading, or a sweep from its checkpoint.") => Add(_folder);

    protected override bool ShowsProgress => true;

    protected override Settings Layer(Settings bench, ParseResult arguments) => Folder(arguments) switch
    {
        _ when arguments.GetValue(CommonOptions.BenchFile) is not null => throw new BadInputException("A job carries on with its own settings, so --settings would have no effect.", "Change single keys with --set."),
        var folder when SweepState.IsIn(folder) => BenchKeys.From(bench, SweepState.Read(folder).ReadSettings()),
        var folder => BenchKeys.From(bench, ProcedureKind.Of(folder).Settings),
    };

    protected override Outcome Execute(Invocation invocation)
    {
        var folder = Folder(invocation.Arguments);
        return SweepState.IsIn(folder)
            ? SweepSummary.Of(SweepRun.Resume(invocation.Settings, folder, invocation.Job))
            : Outcome.Of(ProcedureKind.Of(folder).Kind.Resume(invocation.Settings, folder, invocation.Job));
    }

    private RunFolder Folder(ParseResult arguments) => new(arguments.GetRequiredValue(_folder).FullName);
}
