namespace Testbed.Host;

internal sealed class SurfaceCommand : Command
{
    public SurfaceCommand()
        : base("surface", "Talk to a board: say what it is, set a pattern, play a list, or list the ports.")
    {
        Add(new SurfaceInfoCommand());
        Add(new SurfaceSetCommand());
        Add(new SurfacePlayCommand());
        Add(new PortsCommand());
    }

    private sealed class PortsCommand() : TestbedCommand("ports", "List this machine's serial ports, without opening any.")
    {
        protected override Outcome Execute(Invocation invocation)
        {
            var ports = PortList.Find();
            return Outcome.Of(new PortReport(ports), console => console.WritePairs(ports.Count == 0
                ? [("No serial port was found.", "Plug the board in, or try `testbed emulate`.")]
                : ports.Select(p => (p.Port, (string?)string.Join("  ", new[] { p.UsbId, p.Description, p.StablePath }.OfType<string>())))));
        }
    }

    private sealed record PortReport(IReadOnlyList<PortEntry> Ports);
}
