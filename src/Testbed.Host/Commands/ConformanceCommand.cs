namespace Testbed.Host;

internal sealed class ConformanceCommand() : TestbedCommand("conformance", "")
{
    protected override Outcome Execute(Invocation invocation) => throw new NotImplementedException();
}
