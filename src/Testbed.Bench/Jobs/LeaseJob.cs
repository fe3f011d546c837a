namespace Testbed.Bench;

/// <summary>A lease has a route and no command. The catalogue's entry has no client, and so can only finish one that was cut off.</summary>
internal sealed class LeaseJob : ProcedureKind<MeasureResult>
{
    public const string KindName = "lease";

    public LeaseLine? Client { get; init; }

    public override string Name => KindName;

    public override string Command => "";

    public override string Description => "Lend the bench to a client, which reads pattern after pattern.";

    protected override Procedure<MeasureResult> Create(Settings settings) => new LeaseProcedure(new Workbench(settings), Client);
}
