using System.Text;
using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>
/// The core channel of VXI-11: each write is one message, and reading asks the instrument for its answer.
/// </summary>
internal sealed class Vxi11Transport : ITransport
{
    public const int MapperPort = 111, RawPort = 5025;
    public const string UsualDevice = "inst0";
    private const uint CoreProgram = 0x0607AF, CreateLink = 10, DeviceWrite = 11, DeviceRead = 12, DestroyLink = 23;
    private const uint EndFlag = 8, EndReason = 4, TimedOut = 15, MostChunkBytes = 1 << 20;

    // The instrument keeps the time-out of a call, and its reply then needs time to reach us.
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(2);
    private readonly RpcClient _core;
    private readonly TimeSpan _timeout;
    private readonly uint _link;
    private readonly int _chunkBytes;
    private ReadOnlyMemory<byte> _answer;
    private bool _asking, _lineEnded;

    private Vxi11Transport(string name, RpcClient core, string device, TimeSpan timeout)
    {
        (Name, _core, _timeout) = (name, core, timeout);
        byte[] reply = Checked(
            core.Call(CreateLink, [0, 0, 0], Encoding.ASCII.GetBytes(device), timeout + Grace), $"a link to '{device}'");
        (_link, _chunkBytes) = (RpcClient.Word(reply, 1), (int)Math.Clamp(RpcClient.Word(reply, 3), 1, MostChunkBytes));
    }

    public string Name { get; }

    private uint TimeoutMs => (uint)Math.Min(_timeout.TotalMilliseconds, int.MaxValue);

    public static string DeviceOf(Uri address) =>
        Uri.UnescapeDataString(address.AbsolutePath.Trim('/')) is { Length: > 0 } device ? device : UsualDevice;

    /// <summary>
    /// Opens vxi11://host:port/device. Without a port it asks the port mapper, and without that it takes the raw
    /// socket.
    /// </summary>
    public static ITransport Connect(Uri address, TimeSpan timeout, int mapperPort = MapperPort, int rawPort = RawPort)
    {
        string host = address.IdnHost, device = DeviceOf(address);
        int? port = address.Port >= 0 ? address.Port : Locate(host, mapperPort);
        if (port is null)
        {
            // Behind a gateway, the raw socket would be another instrument's.
            return device == UsualDevice ? TcpTransport.Connect(host, rawPort) : throw new DeviceFaultException(
                $"No port mapper on {host} knows VXI-11.",
                "Switch VXI-11 on there, or give its port: TCPIP::host,port::INSTR.");
        }

        var core = new RpcClient(TcpTransport.Connect(host, port.Value), CoreProgram, 1);
        try
        {
            return new Vxi11Transport(address.OriginalString, core, device, timeout);
        }
        catch (IOException error)
        {
            core.Dispose();
            throw new DeviceFaultException(
                $"Cannot open VXI-11 at {address.OriginalString}: {error.Message.TrimEnd('.')}.",
                "Check the port and the device's name; for a raw socket write TCPIP::host::port::SOCKET.",
                error);
        }
    }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        // A read that was given up still holds the channel, until the instrument gives it up too.
        if (_asking && !Collect(Grace))
        {
            throw new IOException("The instrument does not end a read");
        }

        while (!bytes.IsEmpty)
        {
            byte[] chunk = bytes[..Math.Min(bytes.Length, _chunkBytes)].ToArray();
            uint flags = chunk.Length == bytes.Length ? EndFlag : 0;
            byte[] reply = Checked(
                _core.Call(DeviceWrite, [_link, TimeoutMs, 0, flags], chunk, _timeout + Grace), "a write");
            uint taken = RpcClient.Word(reply, 1);
            bytes = taken > 0 && taken <= chunk.Length
                ? bytes[(int)taken..]
                : throw new IOException($"The instrument took {taken} of {chunk.Length} bytes");
        }
    }

    public int Read(Span<byte> buffer, TimeSpan timeout)
    {
        var deadline = Deadline.After(timeout);
        while (_answer.IsEmpty)
        {
            // Asking with no query under way is an error to an instrument, so a mere look asks nothing.
            if (!_asking && !deadline.HasPassed)
            {
                _core.Send(DeviceRead, [_link, MostChunkBytes, TimeoutMs, 0, 0, 0]);
                _asking = true;
            }

            if (!_asking || !Collect(deadline.Remaining))
            {
                return 0;
            }
        }

        int count = Math.Min(buffer.Length, _answer.Length);
        _answer.Span[..count].CopyTo(buffer);
        _answer = _answer[count..];
        return count;
    }

    public void Dispose()
    {
        try
        {
            if (!_asking)
            {
                _core.Call(DestroyLink, [_link], null, Grace / 4);
            }
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            // Closing the connection ends the link as well.
        }

        _core.Dispose();
    }

    private static int? Locate(string host, int mapperPort)
    {
        const uint Mapper = 100000, GetPort = 3, Tcp = 6;
        try
        {
            using var mapper = new RpcClient(TcpTransport.Connect(host, mapperPort), Mapper, 2);
            uint port = RpcClient.Word(mapper.Call(GetPort, [CoreProgram, 1, Tcp, 0], null, Grace), 0);
            return port is > 0 and <= ushort.MaxValue ? (int)port : null;
        }
        catch (Exception error) when (error is IOException or DeviceFaultException)
        {
            return null;
        }
    }

    private static byte[] Checked(byte[] reply, string what) => RpcClient.Word(reply, 0) is not 0 and var code
        ? throw new IOException($"The instrument refused {what} with VXI-11 error {code}")
        : reply;

    // Whether the reply to the read under way has come.
    private bool Collect(TimeSpan timeout)
    {
        if (_core.Receive(timeout) is not { } reply)
        {
            return false;
        }

        _asking = false;
        if (RpcClient.Word(reply, 0) != TimedOut)
        {
            uint length = RpcClient.Word(Checked(reply, "a read"), 2);
            byte[] data = length <= reply.Length - 12
                ? reply[12..(12 + (int)length)]
                : throw new IOException("A VXI-11 answer is cut short");
            _lineEnded = data.Length > 0 ? data[^1] == '\n' : _lineEnded;

            // The end of a message may stand in for its line end.
            bool ends = (RpcClient.Word(reply, 1) & EndReason) != 0;
            _answer = ends && !_lineEnded ? (byte[])[.. data, (byte)'\n'] : data;
        }

        return true;
    }
}
