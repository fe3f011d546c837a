namespace Testbed.Devices;

/// <summary>One end of a wire inside this process.</summary>
internal sealed class MemoryTransport : ITransport
{
    private readonly Lane _in, _out;

    private MemoryTransport(Lane incoming, Lane outgoing) => (_in, _out) = (incoming, outgoing);

    public string Name => "memory";

    /// <summary>Both ends; closing either breaks the wire.</summary>
    public static (MemoryTransport Host, MemoryTransport Device) Pair()
    {
        Lane down = new(), up = new();
        return (new(up, down), new(down, up));
    }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        lock (_out)
        {
            _out.ThrowIfClosed();
            foreach (byte value in bytes)
            {
                _out.Bytes.Enqueue(value);
            }

            Monitor.PulseAll(_out);
        }
    }

    public int Read(Span<byte> buffer, TimeSpan timeout)
    {
        var deadline = Deadline.After(timeout);
        lock (_in)
        {
            while (_in.Bytes.Count == 0)
            {
                _in.ThrowIfClosed();
                if (deadline.HasPassed)
                {
                    return 0;
                }

                Monitor.Wait(_in, deadline.RemainingMilliseconds);
            }

            int count = Math.Min(buffer.Length, _in.Bytes.Count);
            foreach (ref byte value in buffer[..count])
            {
                value = _in.Bytes.Dequeue();
            }

            return count;
        }
    }

    public void Dispose()
    {
        _in.Close();
        _out.Close();
    }

    private sealed class Lane
    {
        private bool _closed;

        public Queue<byte> Bytes { get; } = new();

        public void ThrowIfClosed()
        {
            if (_closed)
            {
                throw new IOException("The other end closed the connection");
            }
        }

        public void Close()
        {
            lock (this)
            {
                _closed = true;
                Monitor.PulseAll(this);
            }
        }
    }
}
