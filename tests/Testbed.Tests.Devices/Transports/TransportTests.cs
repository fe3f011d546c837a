using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging.Abstractions;
using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Simulation;

namespace Testbed.Tests.Devices;

public sealed class TransportTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    [NeedsTheory("linux")]
    [InlineData("pty", false)]
    [InlineData("pty", true)]
    [InlineData("tcp", false)]
    [InlineData("memory", false)]
    public void Every_byte_value_comes_back_and_an_unplugged_port_is_reported(string wire, bool portable)
    {
        using var host = new BoardHost(new Echo(), wire switch { "pty" => TerminalConnector.TryOpen()!, "tcp" => new TcpConnector(), _ => new MemoryConnector() });
        using var port = host.Connector.Connect(portable: portable);
        byte[] sent = [.. Enumerable.Range(0, 2048).Select(i => (byte)i)], received = new byte[sent.Length];
        Assert.Equal(0, port.Read(received, TimeSpan.Zero));
        Assert.Equal(0, port.Read(received, TimeSpan.FromMilliseconds(5)));

        port.Write(sent);
        for (int at = 0, count; at < sent.Length; at += count)
        {
            Assert.NotEqual(0, count = port.Read(received.AsSpan(at), Patience));
        }

        Assert.Equal(sent, received);
        host.Unplug();
        Assert.ThrowsAny<IOException>(() => port.Read(received, Patience));
    }

    [NeedsTheory("linux", "python:serial")]
    [InlineData(9600)]
    [InlineData(115200)]
    [InlineData(3_000_000)]
    public void The_system_sees_a_raw_8N1_port_at_the_rate_asked_for(int baud)
    {
        using var terminal = PseudoTerminal.TryOpen()!;
        using var port = Ports.Open(terminal.Name, baud);
        Tool.Python(
            """
            import os, serial, sys, termios
            iflag, oflag, cflag, lflag, _, speed, _ = termios.tcgetattr(os.open(sys.argv[1], os.O_RDWR | os.O_NOCTTY))
            assert (iflag, oflag, lflag) == (0, 0, 0) and speed == getattr(termios, "B" + sys.argv[2])
            assert cflag & (termios.CSIZE | termios.PARENB | termios.CSTOPB | termios.CRTSCTS | termios.HUPCL) == termios.CS8
            try:
                serial.Serial(sys.argv[1], exclusive=True)
                sys.exit("pyserial was not kept out")
            except serial.SerialException:
                pass
            """,
            terminal.Name,
            $"{baud}");
    }

    [NeedsTheory("linux")]
    [InlineData(false)]
    [InlineData(true)]
    public void A_port_that_cannot_be_opened_says_why(bool portable)
    {
        using var folder = new TempFolder();
        using var terminal = PseudoTerminal.TryOpen()!;
        Assert.Contains("does not exist", Fault(folder.PathTo("ttyUSB9")));
        Assert.Contains("cannot be opened", Fault(folder.Write("notes.txt", "kept")));
        Assert.Contains("cannot be opened", Fault(folder.Root));
        Assert.Equal("kept", File.ReadAllText(folder.PathTo("notes.txt")));
        using (Ports.Open(terminal.Name))
        {
            Assert.Contains("busy", Fault(terminal.Name));
        }

        Ports.Open(terminal.Name, portable: portable).Dispose();

        string Fault(string port) => Assert.Throws<DeviceFaultException>(() => Ports.Open(port, portable: portable)).Cause;
    }

    [NeedsFact("linux")]
    public void A_port_that_another_program_made_exclusive_is_busy()
    {
        using var terminal = PseudoTerminal.TryOpen()!;
        using var other = new System.IO.Ports.SerialPort(terminal.Name);
        other.Open();
        Assert.Contains("busy", Assert.Throws<DeviceFaultException>(() => Ports.Open(terminal.Name)).Cause);
    }

    [NeedsFact("linux")]
    public void A_board_has_one_owner_under_any_of_its_names()
    {
        using var folder = new TempFolder();
        using var terminal = PseudoTerminal.TryOpen()!;
        using var server = new TcpConnector();
        File.CreateSymbolicLink(folder.PathTo("alias"), terminal.Name);
        foreach (var (first, second) in new[] { (terminal.Name, folder.PathTo("alias")), (server.Address, server.Address.Replace("tcp://127.0.0.1", "localhost", StringComparison.Ordinal)) })
        {
            using var late = Link.To(second, new LinkOptions(), NullLogger.Instance);
            using (var owner = Link.To(first, new LinkOptions(), NullLogger.Instance, portable: true))
            {
                owner.Open();
                Assert.Contains("busy", Assert.Throws<DeviceFaultException>(late.Open).Cause);
            }

            late.Open();
        }
    }

    [Fact]
    public void A_refused_connection_is_a_device_fault()
    {
        using var unserved = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        unserved.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        Assert.Contains("Cannot connect", Assert.Throws<DeviceFaultException>(() => Ports.Open($"socket://{unserved.LocalEndPoint}")).Cause);
    }

    [Theory]
    [InlineData("")]
    [InlineData("tcp://")]
    [InlineData("tcp://localhost")]
    [InlineData("localhost:70000")]
    [InlineData("rfc2217://localhost:4001")]
    public void A_malformed_address_is_bad_input(string port) => Assert.Throws<BadInputException>(() => Ports.Address(port));

    [Theory]
    [InlineData("COM3")]
    [InlineData("/dev/serial/by-path/pci-0000:00:14.0-usb-0:2:1.0-port0")]
    public void A_device_is_not_taken_for_an_address(string port) => Assert.Null(Ports.Address(port));

    [NeedsFact("linux")]
    public void The_list_of_ports_names_adapters_and_leaves_out_consoles()
    {
        using var root = new TempFolder();
        foreach (var (name, text) in new[] { ("idVendor", "0403\n"), ("idProduct", "6015\n"), ("manufacturer", "FTDI\n"), ("serial", "A1\n"), ("1-1:1.0/tty/ttyUSB0/device/x", "") })
        {
            root.Write($"devices/1-1/{name}", text);
        }

        foreach (string file in new[] { "tty/tty0/dev", "tty/ttyS1/device/x", "dev/ttyUSB0", "dev/tty0", "dev/ttyS1" })
        {
            root.Write(file, "");
        }

        root.Write("tty/ttyS1/type", "0\n");
        Directory.CreateSymbolicLink(root.PathTo("tty/ttyUSB0"), "../devices/1-1/1-1:1.0/tty/ttyUSB0");
        Directory.CreateDirectory(root.PathTo("dev/serial/by-id"));
        File.CreateSymbolicLink(root.PathTo("dev/serial/by-id/usb-FTDI"), "../../ttyUSB0");
        Assert.Equal(
            [new PortEntry(root.PathTo("dev/ttyUSB0"), "FTDI A1", "0403:6015", root.PathTo("dev/serial/by-id/usb-FTDI"))],
            PortList.FindOnLinux(root.PathTo("tty"), root.PathTo("dev")));
    }

    private sealed class Echo : BoardEmulator
    {
        public override void Reset()
        {
        }

        public override void Receive(ReadOnlySpan<byte> bytes) => Hardware.Send(bytes);
    }
}
