namespace Testbed.Simulation;

/// <summary>Where hosts plug into an emulated board. It outlives their connections, and serves one at a time.</summary>
internal abstract class BoardConnector : IDisposable
{
    private ITransport? _line;

    /// <summary>What to give as the port.</summary>
    public abstract string Address { get; }

    /// <summary>Opens the host's end, as a driver would open <see cref="Address"/>.</summary>
    public virtual ITransport Connect(int baud = Ports.DefaultBaud, bool portable = false) => Ports.Open(Address, baud, portable);

    /// <summary>Bytes from the host; 0 when none came in time, or no host is there.</summary>
    public int Read(Span<byte> buffer, TimeSpan timeout)
    {
        if (_line is null)
        {
            _line = Accept(timeout);
            return 0;
        }

        try
        {
            return _line.Read(buffer, timeout);
        }
        catch (IOException)
        {
            HangUp();
            return 0;
        }
    }

    /// <summary>As on a real wire, bytes that nobody listens to are lost.</summary>
    public void Write(ReadOnlySpan<byte> bytes)
    {
        try
        {
            _line?.Write(bytes);
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            // The next read finds out whether the host is gone.
        }
    }

    /// <summary>Breaks the connection; none is served until the next <see cref="Read"/>.</summary>
    public virtual void Unplug() => HangUp();

    public virtual void Dispose() => Unplug();

    /// <summary>The board's end of the next connection, or null when the time is up.</summary>
    protected abstract ITransport? Accept(TimeSpan timeout);

    private void HangUp()
    {
        _line?.Dispose();
        _line = null;
    }
}
