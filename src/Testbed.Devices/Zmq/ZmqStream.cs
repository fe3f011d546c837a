using System.Diagnostics;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using NetMQ;
using NetMQ.Sockets;
using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Devices;

/// <summary>
/// Samples to and from a GNU Radio flowgraph. A thread keeps the transmit stream a fixed lead ahead of the received
/// one: the transmitter never runs dry, so timing holds from burst to burst, and a new burst waits only for that lead.
/// </summary>
internal sealed class ZmqStream : ISampleStream
{
    // A source whose vector length does not divide a message stops its flowgraph, and we could not say why. This divides by most.
    private const int Grain = 120;
    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(1), Stall = TimeSpan.FromMilliseconds(250);
    private readonly ZmqSettings _settings;
    private readonly double _rateHz;
    private readonly int _transmitChannels, _lead, _quantum;
    private readonly object _gate = new();
    private readonly QueuedBursts _outgoing;
    private readonly ReceivedSamples _incoming;
    private readonly ZmqFraming _framing;
    private CancellationToken _cancellation;
    private Thread? _pump;
    private TestbedException? _fault;
    private bool _flowing;
    private volatile bool _closing;

    /// <summary>With no transmit channels it only receives, and binds no socket.</summary>
    public ZmqStream(ZmqSettings settings, double sampleRateHz, int transmitChannels, int receiveChannels)
    {
        double lead = Math.Max(settings.LeadMs / 1000 * sampleRateHz, 4 * Grain);
        Waveform.RefuseHuge(2 * lead, Math.Max(transmitChannels, receiveChannels));
        (_settings, _rateHz, _transmitChannels, Channels, _lead) = (settings, sampleRateHz, transmitChannels, receiveChannels, (int)lead);
        _quantum = Math.Min(_lead / 4, 1 << 14) / Grain * Grain;
        (_outgoing, _incoming, _framing) = (new(transmitChannels, "radio.zmq.leadMs"), new(receiveChannels), new(settings, receiveChannels));
    }

    public int Channels { get; }

    public string Identity => Sends ? $"{_settings.Transmit} to {_settings.Receive}" : $"{_settings.Receive}";

    public long Latency => 2L * _lead;

    public long MaxLatency => Latency + (long)(_settings.MaxDelayMs / 1000 * _rateHz);

    public long NextSent => Locked(() => Math.Max(_outgoing.Free, _outgoing.Taken + (_lead / 2)));

    public long Received => Locked(() => _incoming.End);

    private bool Sends => _transmitChannels > 0;

    public void Open(CancellationToken cancellation)
    {
        _cancellation = cancellation;
        _pump = new Thread(Run) { IsBackground = true, Name = "zmq", Priority = ThreadPriority.AboveNormal };
        _pump.Start();
        lock (_gate)
        {
            Await(() => _flowing);
        }
    }

    public long Send(float[] samples, long? at, BlockRequest block) => Locked(() =>
    {
        _incoming.Hold();
        return _outgoing.Add(samples, at ?? _outgoing.Free);
    });

    public void Read(long from, Span<float> samples)
    {
        long until = from + (samples.Length / (2 * Channels));
        lock (_gate)
        {
            Await(() => _incoming.End >= until);
            if (_incoming.CopyTo(from, samples) is > 0 and var missing)
            {
                throw new BlockLostException(
                    $"Lost samples: {missing} from {_settings.Receive} never arrived.",
                    "Use a PUSH sink, which waits where PUB drops, raise the sink's high-water mark, or lower the sample rate.");
            }
        }
    }

    public void Release(long before)
    {
        lock (_gate)
        {
            _incoming.Release(before);
        }
    }

    public T Paused<T>(Func<T> work) => Locked(work);

    public void Silence()
    {
        lock (_gate)
        {
            _outgoing.Clear();
        }
    }

    public void Dispose()
    {
        _closing = true;
        _pump?.Join();
    }

    private T Locked<T>(Func<T> read)
    {
        lock (_gate)
        {
            return read();
        }
    }

    // The pump ends with a fault when the flowgraph falls silent, so no wait is endless.
    private void Await(Func<bool> done)
    {
        while (_fault is null && !done())
        {
            _cancellation.ThrowIfCancellationRequested();
            Monitor.Wait(_gate, 50);
        }

        if (_fault is not null)
        {
            throw _fault;
        }
    }

    private void Run()
    {
        try
        {
            using NetMQSocket sender = _settings.TransmitPattern == ZmqPattern.PubSub ? new PublisherSocket() : new PushSocket();
            using NetMQSocket receiver = _settings.ReceivePattern == ZmqPattern.PubSub ? new SubscriberSocket() : new PullSocket();
            sender.Options.Linger = receiver.Options.Linger = TimeSpan.Zero;
            sender.Options.SendHighWatermark = 16 + (4 * _lead / _quantum);
            receiver.Options.MaxMsgSize = 256 << 20;
            (receiver as SubscriberSocket)?.SubscribeToAnyTopic();
            if (Sends)
            {
                Attach("transmit", _settings.Transmit, sender.Bind);
            }

            Attach("receive", _settings.Receive, receiver.Connect);
            Pump(sender, receiver);
        }
        catch (Exception e) when (e is TestbedException or NetMQException or SocketException)
        {
            lock (_gate)
            {
                _fault = e as TestbedException ?? new DeviceFaultException($"The link to the flowgraph failed: {e.Message}", "Restart the flowgraph.", e);
                Monitor.PulseAll(_gate);
            }
        }
    }

    private static void Attach(string key, string? address, Action<string> attach)
    {
        // A star is ZeroMQ's name for every interface.
        if (!Uri.TryCreate(address?.Replace("//*:", "//0.0.0.0:", StringComparison.Ordinal), UriKind.Absolute, out var uri) || uri is not { Scheme: "tcp", Port: > 0, PathAndQuery: "/" } || address!.EndsWith('/'))
        {
            throw new BadInputException($"radio.zmq.{key} is {(address is null ? "not set" : $"'{address}', which is no TCP address")}.", "Give it as tcp://HOST:PORT, the same as in the flowgraph.");
        }

        try
        {
            attach(address);
        }
        catch (Exception e) when (e is NetMQException or SocketException or ArgumentException or FormatException)
        {
            throw new DeviceFaultException(
                $"Cannot use {address} for radio.zmq.{key}: {(e is AddressAlreadyInUseException ? "the port is taken" : e.Message.TrimEnd('.'))}.",
                "Check the host name. The transmit address must be a free port of this computer, to which the flowgraph's source connects.",
                e);
        }
    }

    private void Pump(NetMQSocket sender, NetMQSocket receiver)
    {
        // Each received sample earns one to send. The allowance keeps a backlog from turning into latency.
        double credit = _lead, allowance = _lead;
        byte[]? unsent = null;
        var clock = Stopwatch.StartNew();
        TimeSpan heardAt = default, sentAt = default, nudgedAt = default, before = default, timeout = TimeSpan.FromMilliseconds(_settings.TimeoutMs);
        long sent = 0;
        while (!_closing)
        {
            // A PUB sink with a key sends the key as a frame of its own.
            bool idle = !receiver.TryReceiveFrameBytes(Poll, out byte[]? message, out bool isKey);
            var now = clock.Elapsed;
            if (!idle && !isKey && Accept(message!, sent > 0 || !Sends) is > 0 and var items)
            {
                (credit, heardAt) = (Math.Min(credit + items, _lead), now);
            }
            else if (now - heardAt > Stall && now - nudgedAt > Stall)
            {
                // A flowgraph without hardware answers only what it gets, and may have lost some of it.
                (credit, nudgedAt) = (_lead, now);
            }

            (allowance, before) = (Math.Min(allowance + (1.25 * _rateHz * (now - before).TotalSeconds), _lead), now);
            while (Sends && Math.Min(credit, allowance) >= _quantum && sender.TrySendFrame(unsent ??= NextMessage()))
            {
                (unsent, credit, allowance, sentAt, sent) = (null, credit - _quantum, allowance - _quantum, now, sent + 1);
            }

            if (now - heardAt > timeout && (idle || now - heardAt > 2 * timeout))
            {
                throw new DeviceFaultException(
                    $"Dead flowgraph: no samples have come from {_settings.Receive} for {timeout.TotalSeconds:G3} s.",
                    "Start it, and look at its output. Check both addresses, the socket patterns, and that the vector length and \"Pass Tags\" of its source agree with the settings.");
            }

            if (unsent is not null && now - sentAt > timeout && now - heardAt < Stall)
            {
                throw new DeviceFaultException(
                    $"The flowgraph takes no samples from {_settings.Transmit}.",
                    "Check that its ZeroMQ source has that address, and that its socket type, vector length and \"Pass Tags\" agree with the settings.");
            }
        }
    }

    // Returns the samples by which the stream has moved on, lost ones included.
    private long Accept(byte[] message, bool sending)
    {
        var (from, samples) = _framing.Place(message);
        lock (_gate)
        {
            long before = _incoming.End;
            _incoming.Add(from, samples);
            _flowing = sending && _framing.Confirmed;
            Monitor.PulseAll(_gate);
            return _incoming.End - before;
        }
    }

    private byte[] NextMessage()
    {
        int header = _settings.TransmitTags ? TagHeader.EmptyLength : 0;
        byte[] message = new byte[header + (8 * _quantum * _transmitChannels)];
        lock (_gate)
        {
            if (header > 0)
            {
                TagHeader.Write(message, _outgoing.Taken);
            }

            _outgoing.Take(MemoryMarshal.Cast<byte, float>(message.AsSpan(header)));
        }

        return message;
    }
}
