using System.Net;
using System.Net.Sockets;
using NetMQ;
using NetMQ.Sockets;
using Testbed.Devices;

namespace Testbed.Tests.Devices;

/// <summary>Stands in for a flowgraph that returns what it gets, and can lose messages or fall silent.</summary>
internal sealed class Loopback : IDisposable
{
    private readonly PushSocket _sink = new();
    private readonly PullSocket _source = new();
    private readonly Thread _thread;
    private volatile bool _stopped;

    /// <param name="channels">The vector length.</param>
    /// <param name="tags">Whether the sink passes tags.</param>
    /// <param name="loses">Whether to lose the message that holds the nth piece of signal.</param>
    public Loopback(int channels, bool tags = true, Func<int, bool>? loses = null)
    {
        using (var probe = new TcpListener(IPAddress.Loopback, 0))
        {
            probe.Start();
            Transmit = $"tcp://{probe.LocalEndpoint}";
            Receive = $"tcp://127.0.0.1:{_sink.BindRandomPort("tcp://127.0.0.1")}";
        }

        _sink.Options.Linger = _source.Options.Linger = TimeSpan.Zero;
        _source.Connect(Transmit);
        _thread = new Thread(() =>
        {
            for (long offset = 1000, signals = 0; !_stopped;)
            {
                if (_source.TryReceiveFrameBytes(TimeSpan.FromMilliseconds(20), out byte[]? samples))
                {
                    byte[] header = new byte[TagHeader.EmptyLength];
                    TagHeader.Write(header, offset);
                    offset += samples.Length / (8 * channels);
                    if (!samples.AsSpan().ContainsAnyExcept((byte)0, (byte)0x80) || loses?.Invoke((int)signals++) != true)
                    {
                        _sink.TrySendFrame(TimeSpan.FromSeconds(1), tags ? [.. header, .. samples] : samples);
                    }
                }
            }
        });
        _thread.Start();
    }

    public string Transmit { get; }

    public string Receive { get; }

    public void FallSilent() => _stopped = true;

    public void Dispose()
    {
        _stopped = true;
        _thread.Join();
        _sink.Dispose();
        _source.Dispose();
    }
}
