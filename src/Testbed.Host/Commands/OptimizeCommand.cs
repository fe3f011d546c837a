namespace Testbed.Host;

internal sealed class OptimizeCommand() : TestbedCommand("optimize", "")
{
    protected override Outcome Execute(Invocation invocation) => throw new NotImplementedException();
}
