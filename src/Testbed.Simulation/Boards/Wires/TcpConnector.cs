using System.Net;
using System.Net.Sockets;

namespace Testbed.Simulation;

/// <summary>A TCP port that carries raw bytes, as ser2net does. A second host waits for the first to leave.</summary>
internal sealed class TcpConnector : BoardConnector
{
    private readonly Socket _listener;

    /// <param name="endPoint">Where to listen; null takes a free port on the loopback interface.</param>
    /// <param name="scheme">The protocol that the board speaks on it, for its address.</param>
    public TcpConnector(IPEndPoint? endPoint = null, string scheme = "tcp")
    {
        endPoint ??= new IPEndPoint(IPAddress.Loopback, 0);
        try
        {
            _listener = new Socket(endPoint.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            _listener.Bind(endPoint);
            _listener.Listen();
        }
        catch (SocketException error)
        {
            _listener?.Dispose();
            throw new DeviceFaultException($"Cannot listen on {endPoint}: {error.Message}.", "Choose another port, or 0 for any free one.", error);
        }

        Address = $"{scheme}://{_listener.LocalEndPoint}";
    }

    public int Port => ((IPEndPoint)_listener.LocalEndPoint!).Port;

    public override string Address { get; }

    public override void Dispose()
    {
        base.Dispose();
        _listener.Dispose();
    }

    protected override ITransport? Accept(TimeSpan timeout)
    {
        try
        {
            return _listener.Poll(Deadline.After(timeout).RemainingMilliseconds * 1000, SelectMode.SelectRead) ? new TcpTransport(Address, _listener.Accept()) : null;
        }
        catch (SocketException)
        {
            // The host left before it was accepted.
            return null;
        }
    }
}
