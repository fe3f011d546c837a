namespace Testbed.Host;

internal sealed class SurfaceCommand() : TestbedCommand("surface", "")
{
    protected override Outcome Execute(Invocation invocation) => throw new NotImplementedException();
}
