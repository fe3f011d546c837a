namespace Testbed.Host;

internal sealed class EmulateCommand() : TestbedCommand("emulate", "")
{
    protected override Outcome Execute(Invocation invocation) => throw new NotImplementedException();
}
