using System.Net;
using System.Net.Sockets;

namespace Testbed.Simulation;

/// <summary>A UDP port. Answers go to whoever sent the last datagram.</summary>
internal sealed class UdpConnector : BoardConnector
{
    private readonly Socket _socket;

    /// <param name="endPoint">Where to listen; null takes a free port on the loopback interface.</param>
    public UdpConnector(IPEndPoint? endPoint = null)
    {
        endPoint ??= new IPEndPoint(IPAddress.Loopback, 0);
        try
        {
            _socket = new Socket(endPoint.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
            _socket.Bind(endPoint);
        }
        catch (SocketException error)
        {
            _socket?.Dispose();
            throw new DeviceFaultException(
                $"Cannot listen on {endPoint}: {error.Message}.", "Choose another port, or 0 for any free one.", error);
        }

        Address = $"udp://{_socket.LocalEndPoint}";
    }

    public override string Address { get; }

    public override void Dispose()
    {
        base.Dispose();
        _socket.Dispose();
    }

    protected override ITransport Accept(TimeSpan timeout) => new Datagrams(Address, _socket);

    private sealed class Datagrams(string name, Socket socket) : ITransport
    {
        private EndPoint _host = socket.LocalEndPoint!;

        public string Name => name;

        public void Write(ReadOnlySpan<byte> bytes)
        {
            try
            {
                _ = bytes.IsEmpty ? 0 : socket.SendTo(bytes, _host);
            }
            catch (SocketException error)
            {
                throw new IOException(error.Message, error);
            }
        }

        public int Read(Span<byte> buffer, TimeSpan timeout)
        {
            try
            {
                return socket.Poll(Deadline.After(timeout).RemainingMilliseconds * 1000, SelectMode.SelectRead)
                    ? socket.ReceiveFrom(buffer, ref _host)
                    : 0;
            }
            catch (SocketException error)
            {
                throw new IOException(error.Message, error);
            }
        }

        public void Dispose()
        {
        }
    }
}
