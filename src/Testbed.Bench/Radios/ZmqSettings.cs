namespace Testbed.Bench;

/// <summary>The sockets of a GNU Radio flowgraph.</summary>
internal sealed record ZmqSettings;
