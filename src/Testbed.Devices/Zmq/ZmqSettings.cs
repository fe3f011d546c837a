using System.ComponentModel.DataAnnotations;
using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>A pair of GNU Radio's ZeroMQ blocks.</summary>
internal enum ZmqPattern
{
    PushPull,
    PubSub,
}

/// <summary>The sockets of a GNU Radio flowgraph.</summary>
internal sealed record ZmqSettings
{
    /// <summary>The address of the flowgraph's ZeroMQ sink, such as tcp://127.0.0.1:5556; we connect to it.</summary>
    [DeviceAddress]
    public string? Receive { get; init; }

    /// <summary>The address of the flowgraph's ZeroMQ source, such as tcp://127.0.0.1:5555; we bind it.</summary>
    [DeviceAddress]
    public string? Transmit { get; init; }

    /// <summary>Whether the flowgraph's sink is a PUSH or a PUB block.</summary>
    public ZmqPattern ReceivePattern { get; init; }

    /// <summary>Whether the flowgraph's source is a PULL or a SUB block.</summary>
    public ZmqPattern TransmitPattern { get; init; }

    /// <summary>The sink's "Pass Tags"; with it, lost samples are counted and cost no sync.</summary>
    public bool ReceiveTags { get; init; } = true;

    /// <summary>The source's "Pass Tags".</summary>
    public bool TransmitTags { get; init; }

    /// <summary>How far the transmit stream runs ahead of the received one, in milliseconds; each step takes this long.</summary>
    [Range(0.1, 10_000.0)]
    public double LeadMs { get; init; } = 40;

    /// <summary>The longest time that samples may take through the flowgraph, in milliseconds.</summary>
    [Range(1.0, 60_000.0)]
    public double MaxDelayMs { get; init; } = 500;

    /// <summary>The silence after which the flowgraph counts as dead, in milliseconds.</summary>
    [Range(100, 600_000)]
    public int TimeoutMs { get; init; } = 5000;

    /// <summary>Passes the signal over the simulated channel and surface first, so that the flowgraph gets one stream for each receive antenna.</summary>
    public bool SimulateChannel { get; init; }
}
