using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Testbed.Tests.Support;

/// <summary>A device on a loopback TCP port, which serves each connection on a thread of its own.</summary>
public sealed class MockServer : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);

    public MockServer(Action<NetworkStream> serve)
    {
        _listener.Start();
        Port = ((IPEndPoint)_listener.LocalEndpoint).Port;
        Start(() =>
        {
            while (true)
            {
                var socket = _listener.AcceptSocket();
                socket.NoDelay = true;
                Start(() =>
                {
                    using var stream = new NetworkStream(socket, ownsSocket: true);
                    serve(stream);
                });
            }
        });
    }

    public int Port { get; }

    public string Address => $"tcp://127.0.0.1:{Port}";

    /// <summary>Answers each line with exactly the text given, or with nothing for null.</summary>
    public static MockServer OfLines(Func<string, string?> answer) => new(stream =>
    {
        // Not a StreamReader, which after a CR waits to see whether an LF follows.
        var (input, line) = (new BufferedStream(stream), new StringBuilder());
        for (int next, before = 0; (next = input.ReadByte()) >= 0; before = next)
        {
            if (next is not ('\r' or '\n'))
            {
                line.Append((char)next);
            }
            else if ((before, next) is not ('\r', '\n'))
            {
                stream.Write(Encoding.UTF8.GetBytes(answer(line.ToString()) ?? ""));
                line.Clear();
            }
        }
    });

    public void Dispose() => _listener.Dispose();

    private static void Start(Action work) => new Thread(() =>
    {
        try
        {
            work();
        }
        catch (Exception error) when (error is IOException or SocketException or InvalidOperationException)
        {
            // The client, or the test, has gone.
        }
    })
    { IsBackground = true }.Start();
}
