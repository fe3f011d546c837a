namespace Testbed.Devices;

/// <summary>An open byte stream to a device. A lost connection throws <see cref="IOException"/>.</summary>
internal interface ITransport : IDisposable
{
    /// <summary>The port or address, for messages.</summary>
    string Name { get; }

    /// <summary>Whether the last read ended a datagram or an HTTP answer; never on a plain stream.</summary>
    bool AtMessageEnd => false;

    void Write(ReadOnlySpan<byte> bytes);

    /// <summary>Waits, without spinning, for at least one byte; returns 0 when the time is up.</summary>
    int Read(Span<byte> buffer, TimeSpan timeout);
}
