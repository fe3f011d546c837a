namespace Testbed.Host;

internal sealed class OptimizeCommand : ProcedureCommand
{
    private readonly Option<string?> _estimate = new("--estimate") { Description = "Offline: choose from this estimate (.npz, .mat or a run folder).", HelpName = "FILE" };
    private readonly Option<string?> _log = new("--power-log") { Description = "Offline: choose from this list of patterns, each with a power in dBm.", HelpName = "FILE" };
    private readonly Option<string?> _phases = new("--phases") { Description = "Offline: the phase of each state in degrees, such as 0,180.", HelpName = "LIST" };
    private readonly Option<string?> _gains = new("--gains") { Description = "Offline: the gain of each state in dB.", HelpName = "LIST" };

    public OptimizeCommand()
        : base(new OptimizationJob())
    {
        (Out.Description, Out.HelpName) = ("The folder for the results; offline, the file for the states (.npz, .mat or .txt).", "PATH");
        Array.ForEach<Option>([_estimate, _log, _phases, _gains], Add);
    }

    protected override Outcome Execute(Invocation invocation)
    {
        var (arguments, settings, job) = invocation;
        var findings = new Findings(job.Logger);
        var table = OfflineOptimization.Table(arguments.GetValue(_phases), arguments.GetValue(_gains), findings.Warn);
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
