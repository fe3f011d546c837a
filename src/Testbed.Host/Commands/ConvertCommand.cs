namespace Testbed.Host;

internal sealed class ConvertCommand() : TestbedCommand("convert", "")
{
    protected override Outcome Execute(Invocation invocation) => throw new NotImplementedException();
}
