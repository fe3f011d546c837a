namespace Testbed.Host;

internal sealed class MergeCommand() : TestbedCommand("merge", "")
{
    protected override Outcome Execute(Invocation invocation) => throw new NotImplementedException();
}
