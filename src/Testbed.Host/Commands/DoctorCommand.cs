namespace Testbed.Host;

internal sealed class DoctorCommand() : TestbedCommand("doctor", "")
{
    protected override Outcome Execute(Invocation invocation) => throw new NotImplementedException();
}
