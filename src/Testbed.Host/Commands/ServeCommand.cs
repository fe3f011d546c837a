namespace Testbed.Host;

internal sealed class ServeCommand() : TestbedCommand("serve", "")
{
    protected override Outcome Execute(Invocation invocation) => throw new NotImplementedException();
}
