using System.Buffers.Binary;

namespace Testbed.Simulation;

/// <summary>
/// An instrument behind VXI-11. Its one port also answers as the port mapper, which a real one has on 111.
/// </summary>
/// <param name="instrument">What gets the messages.</param>
/// <param name="port">The port that it is served on.</param>
/// <param name="chunkBytes">The most that one write may carry, and that one read gives.</param>
internal sealed class Vxi11Emulator(BoardEmulator instrument, int port, int chunkBytes = 1024) : Gateway(instrument)
{
    private const uint Mapper = 100000, Core = 0x0607AF, InvalidLink = 4, BadParameter = 5, TimedOut = 15;
    private const uint EndFlag = 8, StopAtFlag = 128, CountReason = 1, StopReason = 2, EndReason = 4;
    private readonly BoardEmulator _instrument = instrument;
    private readonly List<byte> _message = [], _record = [];
    private long _calls;

    protected override int Serve(byte[] bytes)
    {
        if (bytes.Length < 4 || Word(bytes, 0) % (1u << 31) is var length && length > bytes.Length - 4)
        {
            return 0;
        }

        _record.AddRange(bytes.AsSpan(4, (int)length));
        if (bytes[0] >= 0x80)
        {
            Call([.. _record]);
            _record.Clear();
        }

        return 4 + (int)length;
    }

    private static uint Word(ReadOnlySpan<byte> bytes, long index) =>
        (4 * index) + 4 <= bytes.Length ? BinaryPrimitives.ReadUInt32BigEndian(bytes[(4 * (int)index)..]) : 0;

    private void Call(byte[] call)
    {
        // The arguments follow two pieces of authentication, each a kind, a length and that many bytes.
        long verifier = 8 + ((Word(call, 7) + 3L) / 4), first = verifier + 2 + ((Word(call, verifier + 1) + 3L) / 4);
        uint Argument(int index) => Word(call, first + index);
        var (id, program, procedure) = (Word(call, 0), Word(call, 3), Word(call, 5));
        _calls++;
        switch (program, procedure)
        {
            case (Mapper, 3):
                Reply(id, [Argument(0) == Core ? (uint)port : 0]);
                break;
            case (Core, 10 or 15):
                // A new link, which is always number 0, and a device clear both empty the buffers.
                _message.Clear();
                Said.Clear();
                Reply(id, procedure == 10 ? [0, 0, 0, (uint)chunkBytes] : [0]);
                break;
            case (Core, 11 or 12) when Argument(0) != 0:
                Reply(id, procedure == 11 ? [InvalidLink, 0] : [InvalidLink, 0, 0]);
                break;
            case (Core, 11) when Argument(4) > chunkBytes || (4 * (first + 5)) + Argument(4) > call.Length:
                Reply(id, [BadParameter, 0]);
                break;
            case (Core, 11):
                Write(call.AsSpan(4 * (int)(first + 5), (int)Argument(4)), ends: (Argument(3) & EndFlag) != 0);
                Reply(id, [0, Argument(4)]);
                break;
            case (Core, 12):
                Read(id, Argument(1), Argument(2), (Argument(4) & StopAtFlag) != 0 ? (byte)Argument(5) : null);
                break;
            case (Core, 23):
                Reply(id, [0]);
                break;
            default:
                Reply(id, [], status: program is Mapper or Core ? 3u : 1u);
                break;
        }
    }

    private void Write(ReadOnlySpan<byte> data, bool ends)
    {
        _message.AddRange(data);
        if (ends)
        {
            _instrument.Receive(_message is [.., (byte)'\n'] ? [.. _message] : [.. _message, (byte)'\n']);
            _message.Clear();
        }
    }

    private void Read(uint id, uint wanted, uint timeoutMs, byte? stopAt)
    {
        if (Said.Count == 0)
        {
            long call = _calls;
            Hardware.After(TimeSpan.FromMilliseconds(timeoutMs), () =>
            {
                if (call == _calls)
                {
                    Reply(id, [TimedOut, 0, 0]);
                }
            });
            return;
        }

        int count = (int)Math.Min(Math.Min(wanted, chunkBytes), Said.Count);
        int stop = stopAt is { } end ? Said.IndexOf(end, 0, count) : -1;
        byte[] data = [.. Said.Take(stop < 0 ? count : stop + 1)];
        Said.RemoveRange(0, data.Length);
        uint reason =
            (Said.Count == 0 ? EndReason : 0) | (stop >= 0 ? StopReason : 0) | (data.Length == wanted ? CountReason : 0);
        Reply(id, [0, reason, (uint)data.Length], data);
    }

    private void Reply(uint id, uint[] results, byte[]? data = null, uint status = 0)
    {
        uint[] words = [id, 1, 0, 0, 0, status, .. results];
        byte[] body = [.. words.SelectMany(Bytes), .. data ?? [], .. new byte[-(data?.Length ?? 0) & 3]];
        Hardware.Send([.. Bytes((1u << 31) | (uint)body.Length), .. body]);

        static byte[] Bytes(uint word) => [(byte)(word >> 24), (byte)(word >> 16), (byte)(word >> 8), (byte)word];
    }
}
