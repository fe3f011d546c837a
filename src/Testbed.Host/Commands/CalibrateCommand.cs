namespace Testbed.Host;

internal sealed class CalibrateCommand() : TestbedCommand("calibrate", "")
{
    protected override Outcome Execute(Invocation invocation) => throw new NotImplementedException();
}
