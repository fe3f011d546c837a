using System.IO.Ports;

namespace Testbed.Devices;

/// <summary>A serial port through System.IO.Ports, on any system.</summary>
internal sealed class PortableTransport : ITransport
{
    private readonly SerialPort _port;
    private readonly IDisposable? _claim;
    private readonly byte[] _received = new byte[4096];

    private PortableTransport(SerialPort port, IDisposable? claim) => (_port, _claim) = (port, claim);

    public string Name => _port.PortName;

    public static PortableTransport Open(string name, int baud)
    {
        // System.IO.Ports takes no lock that other programs heed.
        var claim = Libc.IsSupported ? TerminalTransport.Open(name, baud, exclude: false) : null;
        var port = new SerialPort { BaudRate = baud, WriteTimeout = (int)Ports.WriteTimeout.TotalMilliseconds };
        try
        {
            port.PortName = name;
            port.Open();
            port.DiscardInBuffer();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException or InvalidOperationException)
        {
            port.Dispose();
            claim?.Dispose();
            bool exists = OperatingSystem.IsWindows() ? SerialPort.GetPortNames().Contains(name, StringComparer.OrdinalIgnoreCase) : Path.Exists(name);
            throw !exists ? PortFaults.Missing(name)
                : error is not UnauthorizedAccessException ? PortFaults.Unusable(name, error.Message)
                : (error.InnerException ?? error).HResult switch
                {
                    Libc.AccessDenied or Libc.NotPermitted => PortFaults.Denied(name),
                    Libc.Busy or Libc.WouldBlock => PortFaults.Busy(name),
                    _ => OperatingSystem.IsWindows() ? PortFaults.Busy(name) : PortFaults.Unusable(name, (error.InnerException ?? error).Message),
                };
        }

        try
        {
            port.DtrEnable = port.RtsEnable = true;
        }
        catch (IOException)
        {
            // Virtual ports have no such lines, and work without.
        }

        return new PortableTransport(port, claim);
    }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        // The time-out is for the whole call, so a long frame at a low rate goes in pieces.
        foreach (byte[] piece in bytes.ToArray().Chunk(Math.Max(16, _port.BaudRate / 10)))
        {
            try
            {
                _port.Write(piece, 0, piece.Length);
            }
            catch (Exception error) when (error is TimeoutException || IsLoss(error))
            {
                throw new IOException(error.Message, error);
            }
        }
    }

    public int Read(Span<byte> buffer, TimeSpan timeout)
    {
        try
        {
            if (timeout <= TimeSpan.Zero && _port.BytesToRead == 0)
            {
                return 0;
            }

            // Bytes that are known to wait may still need a turn of the port's own thread.
            _port.ReadTimeout = timeout <= TimeSpan.Zero ? 1000 : Math.Max(1, Deadline.After(timeout).RemainingMilliseconds);
            int count = _port.Read(_received, 0, Math.Min(buffer.Length, _received.Length));
            _received.AsSpan(0, count).CopyTo(buffer);
            return count > 0 ? count : throw new IOException("The port hung up");
        }
        catch (TimeoutException)
        {
            return 0;
        }
        catch (Exception error) when (IsLoss(error))
        {
            throw new IOException(error.Message, error);
        }
    }

    public void Dispose()
    {
        try
        {
            _port.Dispose();
        }
        catch (Exception error) when (error is IOException || IsLoss(error))
        {
            // An unplugged port fails to drain, and is closed all the same.
        }

        _claim?.Dispose();
    }

    private static bool IsLoss(Exception error) => error is InvalidOperationException or UnauthorizedAccessException or OperationCanceledException;
}
