using System.Net;
using System.Net.Sockets;
using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>Each write is one datagram, and only the device's own datagrams are heard.</summary>
internal sealed class UdpTransport(string name, Socket socket) : ITransport
{
    private const int MostBytes = 65507;
    private readonly byte[] _datagram = new byte[1 << 16];
    private int _next, _end;

    public string Name => name;

    public bool AtMessageEnd => _next == _end;

    public static UdpTransport Connect(string host, int port)
    {
        string name = $"udp://{host}:{port}";

        // No handshake shows which of a name's addresses is served, and small boards have only IPv4.
        var address =
            TcpTransport.Addresses(host, name).OrderBy(a => a.AddressFamily != AddressFamily.InterNetwork).First();
        var socket = new Socket(address.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
        try
        {
            socket.Connect(new IPEndPoint(address, port));
            return new UdpTransport(name, socket);
        }
        catch (SocketException error)
        {
            socket.Dispose();
            throw new DeviceFaultException(
                $"Cannot reach {name}: {error.Message}.", "Check the host and the port number.", error);
        }
    }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length > MostBytes)
        {
            throw new BadInputException(
                $"A command of {bytes.Length} bytes does not fit a datagram, which holds {MostBytes}.",
                "Send it in parts, or over TCP.");
        }

        socket.Send(bytes, SocketFlags.None, out var error);
        Check(error);
    }

    public int Read(Span<byte> buffer, TimeSpan timeout)
    {
        var deadline = Deadline.After(timeout);
        while (AtMessageEnd)
        {
            // A refusal comes as an error on the socket, with nothing to read.
            List<Socket> readable = [socket], failed = [socket];
            Socket.Select(readable, null, failed, Math.Min(deadline.RemainingMilliseconds, 60_000) * 1000);
            if (readable.Count + failed.Count > 0)
            {
                (_next, _end) = (0, socket.Receive(_datagram, SocketFlags.None, out var error));
                Check(error);
            }

            if (AtMessageEnd && deadline.HasPassed)
            {
                return 0;
            }
        }

        int count = Math.Min(buffer.Length, _end - _next);
        _datagram.AsSpan(_next, count).CopyTo(buffer);
        _next += count;
        return count;
    }

    public void Dispose() => socket.Dispose();

    private static void Check(SocketError error)
    {
        if (error != SocketError.Success)
        {
            throw new IOException(new SocketException((int)error).Message);
        }
    }
}
