using System.Globalization;
using System.Net;
using System.Text.Json.Serialization;
using Testbed.Simulation;

namespace Testbed.Host;

internal sealed class EmulateCommand : TestbedCommand
{
    private static readonly TimeSpan HealthCheck = TimeSpan.FromSeconds(1);
    private readonly Argument<string?> _experiment = CommonOptions.Experiment();
    private readonly Option<string?> _driver = new("--driver") { Description = $"One of {string.Join(", ", Emulation.Names)}.", HelpName = "D" };
    private readonly Option<string?> _tcp = new("--tcp") { Description = "Serve on this TCP port, on loopback unless an IP address comes first; 0 takes a free one.", HelpName = "[IP:]PORT" };
    private readonly Option<string?> _link = new("--link") { Description = "Keep a symbolic link to the pseudo-terminal here.", HelpName = "PATH" };
    private readonly Option<bool> _vxi11 = new("--vxi11") { Description = "Serve an instrument by VXI-11, with its port mapper on the same port." };

    public EmulateCommand()
        : base("emulate", "Serve an emulated device on a pseudo-terminal or a TCP port, print its address, and go on until Ctrl+C.")
    {
        Add(_experiment);
        Add(_driver);
        Add(_tcp);
        Add(_link);
        Add(_vxi11);
        Shorthand<string>("--profile", "surface.profile", "The board of the profile driver.", "FILE");
        Shorthand<long>("--seed", "seed", "The seed of the flaws and faults.", "N");
        Shorthand<bool>("--paced", "surface.emulator.paced", "Let bytes take the time that they would at surface.baud.");
    }

    protected override Settings Layer(Settings bench, ParseResult arguments) => arguments.GetValue(_experiment) is { } experiment ? bench.WithExperiment(experiment) : bench;

    protected override Outcome Execute(Invocation invocation)
    {
        var emulation = Emulation.Named(invocation.Arguments.GetValue(_driver) ?? invocation.Settings.Surface.Driver);
        using var connector = Connector(invocation, emulation);
        string address = connector.Address;
        using var host = emulation.Serve(invocation.Settings, connector);
        var outcome = Outcome.Of(new Report(emulation.Driver, address, host.Surface?.Connector.Address), console =>
        {
            console.Profile.Out.Writer.WriteLine(address);
            console.WritePairs(("surface.port", host.Surface?.Connector.Address));
        });
        invocation.Announce(outcome);
        while (!invocation.Job.Cancellation.WaitHandle.WaitOne(HealthCheck))
        {
            if (host.Failure is { } failure)
            {
                throw new DeviceFaultException($"The emulator has stopped: {failure.Message}", "Start it again.", failure);
            }
        }

        return outcome;
    }

    private static IPEndPoint EndPoint(string text) =>
        ushort.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out ushort port) ? new IPEndPoint(IPAddress.Loopback, port)
        : Ports.NetworkAddress(text) is var (host, number) && IPAddress.TryParse(host == "localhost" ? "127.0.0.1" : host, out var address) ? new IPEndPoint(address, number)
        : throw new BadInputException($"--tcp {text} is not a port to listen on.", "Give a number up to 65535, or an IP address and a number, such as 127.0.0.1:4001.");

    private BoardConnector Connector(Invocation invocation, Emulation emulation)
    {
        var (tcp, link, emulator) = (invocation.Arguments.GetValue(_tcp), invocation.Arguments.GetValue(_link), invocation.Settings.Surface.Emulator);
        var (wire, vxi11) = (emulation.Wire(invocation.Settings.Surface), invocation.Arguments.GetValue(_vxi11));
        if (vxi11 && !emulation.OnTcp)
        {
            throw new BadInputException("VXI-11 is for instruments.", "Give --driver scpi, or leave --vxi11 out.");
        }

        if ((link is not null && (tcp is not null || vxi11 || wire is EmulatedWire.Http or EmulatedWire.Udp)) || wire == EmulatedWire.Memory)
        {
            throw new BadInputException("The emulator serves on either a pseudo-terminal or a TCP port.", "Give --link or --tcp, not both, and do not set surface.emulator.wire to memory.");
        }

        if (tcp is not null || vxi11 || (link is null && wire is not (EmulatedWire.Auto or EmulatedWire.Pty)))
        {
            var place = tcp is null ? null : EndPoint(tcp);
            return wire == EmulatedWire.Udp ? new UdpConnector(place) : new TcpConnector(place, vxi11 ? "vxi11" : wire == EmulatedWire.Http ? "http" : "tcp");
        }

        // An unplugged terminal comes back under another number, so its clients need a name that stays.
        string? stableName = link ?? (emulator.Faults.Unplug + emulator.Faults.Any > 0 ? Path.Combine(Path.GetTempPath(), $"testbed-{Path.GetRandomFileName()}") : null);
        return (BoardConnector?)TerminalConnector.TryOpen(stableName)
            ?? (link is null && emulator.Wire == EmulatedWire.Auto ? new TcpConnector() : throw new BadInputException("This system has no pseudo-terminal to give.", "Use --tcp 0."));
    }

    private sealed record Report(string Driver, string Address, [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string? SurfacePort);
}
