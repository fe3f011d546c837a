namespace Testbed.Host;

/// <summary>The command of a procedure, from its entry in the catalogue. Those that also work without a bench derive from it.</summary>
internal class ProcedureCommand : TestbedCommand
{
    private readonly Argument<string?> _experiment = CommonOptions.Experiment();

    public ProcedureCommand(ProcedureKind kind, bool takesExperiment = true)
        : base(kind.Command, kind.Description)
    {
        Kind = kind;
        if (takesExperiment)
        {
            Add(_experiment);
        }

        Add(Out);
        foreach (var (name, key, description, value) in kind.Flags)
        {
            _ = value is null ? (Option)Shorthand<bool>(name, key, description) : Shorthand<string>(name, key, description, value);
        }
    }

    public ProcedureKind Kind { get; }

    protected Option<string?> Out { get; } = new("--out") { Description = "The folder for the results; by default a new one under runs.", HelpName = "DIR" };

    protected override bool ShowsProgress => true;

    protected override Action Rehearsal => Kind.Rehearse;

    protected override Settings Layer(Settings bench, ParseResult arguments) => bench.WithExperiment(arguments.GetValue(_experiment));

    protected override Outcome Execute(Invocation invocation) =>
        Outcome.Of(Kind.Start(invocation.Settings, invocation.Arguments.GetValue(Out) is { } folder ? new RunFolder(folder) : null, invocation.Job));
}
