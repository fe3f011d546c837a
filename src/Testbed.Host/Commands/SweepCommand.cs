namespace Testbed.Host;

internal sealed class SweepCommand() : TestbedCommand("sweep", "")
{
    protected override Outcome Execute(Invocation invocation) => throw new NotImplementedException();
}
