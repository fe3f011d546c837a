namespace Testbed.Host;

internal sealed class WaveformCommand() : TestbedCommand("waveform", "")
{
    protected override Outcome Execute(Invocation invocation) => throw new NotImplementedException();
}
