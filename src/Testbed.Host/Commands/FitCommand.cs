namespace Testbed.Host;

internal sealed class FitCommand : TestbedCommand
{
    private readonly Argument<string> _input = new("FILE|DIR") { Description = "A folder of `testbed measure`, an array file (.npz or .mat), or a power log." };
    private readonly Option<string?> _out = new("--out") { Description = "Where to write the fit (.npz or .mat).", HelpName = "FILE" };
    private readonly Option<string?> _patterns = new("--patterns") { Description = "The array that holds the patterns, or another file with them.", HelpName = "NAME|FILE" };
    private readonly Option<string?> _responses = new("--responses", "--response") { Description = "The array of complex channels or powers in dB; or two, as in magnitude,phase.", HelpName = "NAME" };
    private readonly Option<string?> _index = new("--index") { Description = "The array with the number of each response's pattern, or none.", HelpName = "NAME" };
    private readonly StateOptions _states;

    public FitCommand()
        : base("fit", "Fit the link to stored readings, of the channel or of power alone.")
    {
        Add(_input);
        Array.ForEach<Option>([_out, _patterns, _responses, _index], Add);
        _states = new StateOptions(this);
    }

    protected override Settings Layer(Settings bench, ParseResult arguments) => OfflineSurface.SettingsFor(arguments.GetRequiredValue(_input), bench);

    protected override Outcome Execute(Invocation invocation)
    {
        var (arguments, settings, job) = invocation;
        var findings = new Findings(job.Logger);
        var names = new ReadingNames(arguments.GetValue(_patterns), arguments.GetValue(_responses), arguments.GetValue(_index));
        var table = _states.Table(arguments, findings.Warn);
        var result = OfflineFit.Run(settings, arguments.GetRequiredValue(_input), table, arguments.GetValue(_out), job, names);
        return Outcome.Of(result with { Warnings = [.. findings.Warnings.Union(result.Warnings)] });
    }
}
