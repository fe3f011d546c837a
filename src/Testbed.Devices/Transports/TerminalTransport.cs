using Microsoft.Win32.SafeHandles;
using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>A Linux terminal, read with poll. System.IO.Ports sleeps in its loop there, which costs 2 ms a command.</summary>
internal sealed class TerminalTransport(string name, SafeFileHandle file) : ITransport
{
    public string Name => name;

    /// <summary>Opens a serial port as its only owner; without <paramref name="exclude"/>, it only takes the lock, and the port can be opened again.</summary>
    public static TerminalTransport Open(string path, int baud, bool exclude = true)
    {
        int descriptor = Libc.Open(path, Libc.TerminalFlags);
        if (descriptor < 0)
        {
            throw Libc.Error switch
            {
                Libc.NoEntry => PortFaults.Missing(path),
                Libc.Busy => PortFaults.Busy(path),
                Libc.AccessDenied or Libc.NotPermitted => PortFaults.Denied(path),
                _ => PortFaults.Unusable(path, Libc.ErrorText),
            };
        }

        var file = new SafeFileHandle(descriptor, ownsHandle: true);
        if (Claim(file, path, baud, exclude) is { } fault)
        {
            file.Dispose();
            throw fault;
        }

        return new TerminalTransport(path, file);
    }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            int written = (int)Libc.Write(file, bytes, bytes.Length);
            if (written >= 0)
            {
                bytes = bytes[written..];
            }
            else if (Libc.Error is not (Libc.WouldBlock or Libc.Interrupted))
            {
                throw new IOException(Libc.ErrorText);
            }
            else if (!Libc.Wait(file, Libc.Writable, Ports.WriteTimeout))
            {
                throw new IOException("The port takes no more bytes");
            }
        }
    }

    public int Read(Span<byte> buffer, TimeSpan timeout)
    {
        var deadline = Deadline.After(timeout);
        while (Libc.Wait(file, Libc.Readable, deadline.Remaining))
        {
            int count = (int)Libc.Read(file, buffer, buffer.Length);
            if (count > 0)
            {
                return count;
            }

            if (count == 0 || Libc.Error is not (Libc.WouldBlock or Libc.Interrupted))
            {
                throw new IOException(count == 0 ? "The port hung up" : Libc.ErrorText);
            }

            if (deadline.HasPassed)
            {
                break;
            }
        }

        return 0;
    }

    public void Dispose()
    {
        if (!file.IsClosed)
        {
            // A child process that is just being started would otherwise hold the lock a little longer.
            Libc.Lock(file, Libc.Unlock);
            file.Dispose();
        }
    }

    private static DeviceFaultException? Claim(SafeFileHandle file, string path, int baud, bool exclude)
    {
        if (!Termios.IsTerminal(file))
        {
            return PortFaults.Unusable(path, "it is not a serial port");
        }

        // The lock is the one that pyserial takes with exclusive=True.
        if (Termios.IsExcluded(file) || (Libc.Lock(file, Libc.LockNow) != 0 && Libc.Error == Libc.WouldBlock))
        {
            return PortFaults.Busy(path);
        }

        if (!Termios.MakeRaw(file, baud))
        {
            return new DeviceFaultException($"The port {path} refuses {baud} baud: {Libc.ErrorText}.", "Set surface.baud to a rate that the adapter has.");
        }

        // A pseudo-terminal would stay exclusive after a crash, for as long as its other end lives.
        if (exclude && !Ports.Resolve(path).StartsWith("/dev/pts/", StringComparison.Ordinal))
        {
            Termios.Exclude(file);
        }

        Termios.Tune(file);
        Termios.DiscardInput(file);
        return null;
    }
}
