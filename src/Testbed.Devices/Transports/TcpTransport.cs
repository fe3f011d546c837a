using System.Net;
using System.Net.Sockets;
using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>Raw bytes over TCP.</summary>
internal sealed class TcpTransport : ITransport
{
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(5);
    private readonly Socket _socket;
    private bool _midAnswer;

    /// <summary>Takes over a connected socket.</summary>
    public TcpTransport(string name, Socket socket)
    {
        (Name, _socket) = (name, socket);
        socket.NoDelay = true;
        socket.SendTimeout = (int)Ports.WriteTimeout.TotalMilliseconds;
    }

    public string Name { get; }

    public static TcpTransport Connect(string host, int port)
    {
        string name = host.Contains(':') ? $"tcp://[{host}]:{port}" : $"tcp://{host}:{port}";
        string reason = "the host has no address";
        foreach (var address in Addresses(host, name))
        {
            try
            {
                return new TcpTransport(name, Connect(new IPEndPoint(address, port)));
            }
            catch (SocketException error)
            {
                reason = error.Message;
            }
        }

        throw new DeviceFaultException($"Cannot connect to {name}: {reason}.", "Check the host and the port number, and that the server there is running and free.");
    }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        _midAnswer = false;
        while (!bytes.IsEmpty)
        {
            int sent = _socket.Send(bytes, SocketFlags.None, out var error);
            bytes = error == SocketError.Success ? bytes[sent..] : throw Lost(error);
        }
    }

    public int Read(Span<byte> buffer, TimeSpan timeout)
    {
        if (_midAnswer && timeout > TimeSpan.Zero)
        {
            AcknowledgeNow();
        }

        var deadline = Deadline.After(timeout);
        while (!_socket.Poll(Math.Min(deadline.RemainingMilliseconds, 60_000) * 1000, SelectMode.SelectRead))
        {
            if (deadline.HasPassed)
            {
                return 0;
            }
        }

        int count = _socket.Receive(buffer, SocketFlags.None, out var error);
        _midAnswer = true;
        return count > 0 ? count : throw Lost(error);
    }

    public void Dispose() => _socket.Dispose();

    // A server such as ser2net holds the rest of an answer until its start is acknowledged, which Linux puts off for 40 ms.
    private void AcknowledgeNow()
    {
        const int Tcp = 6, QuickAck = 12;
        if (OperatingSystem.IsLinux())
        {
            try
            {
                _socket.SetRawSocketOption(Tcp, QuickAck, BitConverter.GetBytes(1));
            }
            catch (SocketException)
            {
                // Without it, the answer only comes later.
            }
        }
    }

    private static IOException Lost(SocketError error) =>
        new(error == SocketError.Success ? "The other end closed the connection" : new SocketException((int)error).Message);

    public static IPAddress[] Addresses(string host, string name)
    {
        try
        {
            return Dns.GetHostAddresses(host);
        }
        catch (Exception error) when (error is SocketException or ArgumentException)
        {
            throw new DeviceFaultException($"Cannot connect to {name}: no host of that name is known.", "Check the name, or give the host's IP address.", error);
        }
    }

    // Not ConnectAsync, which would need the thread pool and leave every later call on the asynchronous path.
    private static Socket Connect(IPEndPoint target)
    {
        var socket = new Socket(target.AddressFamily, SocketType.Stream, ProtocolType.Tcp) { Blocking = false };
        try
        {
            socket.Connect(target);
        }
        catch (SocketException error)
        {
            var outcome = error.SocketErrorCode is SocketError.WouldBlock or SocketError.InProgress ? AwaitConnection(socket) : error.SocketErrorCode;
            if (outcome != SocketError.Success)
            {
                socket.Dispose();
                throw new SocketException((int)outcome);
            }
        }

        socket.Blocking = true;
        return socket;
    }

    private static SocketError AwaitConnection(Socket socket)
    {
        List<Socket> connected = [socket], failed = [socket];
        Socket.Select(null, connected, failed, ConnectTimeout);
        return connected.Count + failed.Count == 0 ? SocketError.TimedOut : (SocketError)(int)socket.GetSocketOption(SocketOptionLevel.Socket, SocketOptionName.Error)!;
    }
}
