namespace Testbed.Host;

internal sealed class InitCommand() : TestbedCommand("init", "")
{
    protected override Outcome Execute(Invocation invocation) => throw new NotImplementedException();
}
