namespace Testbed.Host;

internal sealed class OptimizeCommand : ProcedureCommand
{
    private readonly Option<string?> _estimate = new("--estimate") { Description = "Offline: choose from this estimate or fit (.npz, .mat or a run folder).", HelpName = "FILE" };
    private readonly Option<string?> _log = new("--power-log") { Description = "Offline: choose from this list of patterns, each with a power in dBm.", HelpName = "FILE" };
    private readonly StateOptions _states;

    public OptimizeCommand()
        : base(new OptimizationJob())
    {
        (Out.Description, Out.HelpName) = ("The folder for the results; offline, the file for the states (.npz, .mat or .txt).", "PATH");
        Add(_estimate);
        Add(_log);
        _states = new StateOptions(this);
    }

    protected override Outcome Execute(Invocation invocation)
    {
        var (arguments, settings, job) = invocation;
        var findings = new Findings(job.Logger);
        var table = _states.Table(arguments, findings.Warn);
        string? output = arguments.GetValue(Out);
        var result = (arguments.GetValue(_estimate), arguments.GetValue(_log)) switch
        {
            ({ } estimate, null) => OfflineOptimization.FromEstimate(settings, estimate, table, output, job),
            (null, { } log) => OfflineOptimization.FromLog(settings, log, table, output, job),
            (null, null) when table is null && output is not "" => (OptimizeResult)Kind.Start(settings, output is null ? null : new RunFolder(output), job),
            _ => throw new BadInputException(
                "These options do not go together.",
                "Give --estimate or --power-log, with --phases; or neither, and describe the board with surface.phasesDeg. --out must not be empty."),
        };
        return Outcome.Of(result with { Warnings = [.. findings.Warnings, .. result.Warnings] });
    }
}
