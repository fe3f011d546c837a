namespace Testbed.Host;

internal sealed class PredictCommand : TestbedCommand
{
    private readonly Argument<string> _model = new("MODEL|DIR") { Description = "A fit, an estimate, or the folder of a run or an optimisation." };
    private readonly Option<string> _patterns = new("--patterns") { Description = "The patterns: a list, or an array file.", HelpName = "FILE", Required = true };
    private readonly Option<string?> _out = new("--out") { Description = "Where to write the predictions (.npz, .mat or .csv).", HelpName = "FILE" };
    private readonly StateOptions _states;

    public PredictCommand()
        : base("predict", "Predict the response and the power under other patterns.")
    {
        Add(_model);
        Add(_patterns);
        Add(_out);
        _states = new StateOptions(this);
    }

    protected override Settings Layer(Settings bench, ParseResult arguments) => OfflineSurface.SettingsFor(arguments.GetRequiredValue(_model), bench);

    protected override Outcome Execute(Invocation invocation)
    {
        var (arguments, settings, job) = invocation;
        var findings = new Findings(job.Logger);
        var table = _states.Table(arguments, findings.Warn);
        var result = OfflinePrediction.Run(settings, arguments.GetRequiredValue(_model), arguments.GetRequiredValue(_patterns), table, arguments.GetValue(_out), job);
        return Outcome.Of(result with { Warnings = [.. findings.Warnings, .. result.Warnings] });
    }
}
