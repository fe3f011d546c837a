using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Testbed.Devices;

/// <summary>The device's end of a new serial port, whose path is <see cref="Name"/>.</summary>
internal sealed class PseudoTerminal : ITransport
{
    private readonly TerminalTransport _master;

    // Held open, since the master would otherwise read a hang-up between one client and the next.
    private readonly SafeFileHandle _port;

    private PseudoTerminal(TerminalTransport master, SafeFileHandle port) => (_master, _port) = (master, port);

    public string Name => _master.Name;

    /// <summary>Null where the system has none to give.</summary>
    public static PseudoTerminal? TryOpen()
    {
        if (!Libc.IsSupported || Libc.OpenPseudoTerminal(Libc.TerminalFlags) is not (>= 0 and var descriptor))
        {
            return null;
        }

        var master = new SafeFileHandle(descriptor, ownsHandle: true);
        Span<byte> name = stackalloc byte[128];
        if (Libc.UnlockPseudoTerminal(master) == 0 && Libc.NamePseudoTerminal(master, name, name.Length) == 0)
        {
            string path = Encoding.UTF8.GetString(name[..name.IndexOf((byte)0)]);
            if (Libc.Open(path, Libc.TerminalFlags) is >= 0 and var opened)
            {
                var port = new SafeFileHandle(opened, ownsHandle: true);
                Termios.MakeRaw(port, Ports.DefaultBaud);
                return new PseudoTerminal(new TerminalTransport(path, master), port);
            }
        }

        master.Dispose();
        return null;
    }

    public void Write(ReadOnlySpan<byte> bytes) => _master.Write(bytes);

    public int Read(Span<byte> buffer, TimeSpan timeout) => _master.Read(buffer, timeout);

    public void Dispose()
    {
        _master.Dispose();
        _port.Dispose();
    }
}
