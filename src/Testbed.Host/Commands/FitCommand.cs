namespace Testbed.Host;

internal sealed class FitCommand : TestbedCommand
{
    private readonly Argument<string> _input = new("FILE|DIR") { Description = "A folder of `testbed measure`, an array file (.npz or .mat), or a power log." };
    private readonly Option<string?> _out = new("--out") { Description = "Where to write the fit (.npz or .mat).", HelpName = "FILE" };
    private readonly StateOptions _states;

    public FitCommand()
        : base("fit", "Fit the link to stored readings, of the channel or of power alone.")
    {
        Add(_input);
        Add(_out);
        _states = new StateOptions(this);
    }

    protected override Settings Layer(Settings bench, ParseResult arguments) => OfflineSurface.SettingsFor(arguments.GetRequiredValue(_input), bench);

    protected override Outcome Execute(Invocation invocation)
    {
        var (arguments, settings, job) = invocation;
        var findings = new Findings(job.Logger);
        var result = OfflineFit.Run(settings, arguments.GetRequiredValue(_input), _states.Table(arguments, findings.Warn), arguments.GetValue(_out), job);
        return Outcome.Of(result with { Warnings = [.. findings.Warnings, .. result.Warnings] });
    }
}
