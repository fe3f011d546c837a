using System.Buffers.Binary;

namespace Testbed.Devices;

/// <summary>
/// ONC RPC calls over TCP (RFC 5531), one at a time, whose arguments are 32-bit words and then at most one string.
/// </summary>
internal sealed class RpcClient(ITransport wire, uint program, uint version) : IDisposable
{
    private const int MostReplyBytes = 2 << 20;
    private const uint LastFragment = 1u << 31;
    private readonly List<byte> _received = [], _record = [];
    private readonly byte[] _buffer = new byte[1 << 16];
    private uint _call;

    /// <summary>A word of a reply, counted from 0.</summary>
    public static uint Word(ReadOnlySpan<byte> reply, int index) => index < reply.Length / 4
        ? BinaryPrimitives.ReadUInt32BigEndian(reply[(4 * index)..])
        : throw new IOException($"The RPC reply {ByteText.Quote(reply)} is too short");

    public void Send(uint procedure, ReadOnlySpan<uint> arguments, byte[]? text = null)
    {
        // The zeros say "a call", and twice "no authentication, of no length".
        uint[] words = [0, ++_call, 0, 2, program, version, procedure, 0, 0, 0, 0, .. arguments];
        words = text is null ? words : [.. words, (uint)text.Length];
        byte[] message = new byte[4 * (words.Length + (((text?.Length ?? 0) + 3) / 4))];
        words[0] = LastFragment | (uint)(message.Length - 4);
        for (int i = 0; i < words.Length; i++)
        {
            BinaryPrimitives.WriteUInt32BigEndian(message.AsSpan(4 * i), words[i]);
        }

        text?.CopyTo(message, 4 * words.Length);
        wire.Write(message);
    }

    /// <summary>The results of the last call, or null when they have not come in time.</summary>
    public byte[]? Receive(TimeSpan timeout)
    {
        var deadline = Deadline.After(timeout);
        byte[]? reply;
        while ((reply = NextRecord()) is null)
        {
            int count = wire.Read(_buffer, deadline.Remaining);
            if (count == 0)
            {
                return null;
            }

            _received.AddRange(_buffer.AsSpan(0, count));
        }

        int status = 5 + (int)((Math.Min(Word(reply, 4), MostReplyBytes) + 3) / 4);
        return (Word(reply, 0), Word(reply, 1), Word(reply, 2)) == (_call, 1, 0) && Word(reply, status) == 0
            ? reply[(4 * (status + 1))..]
            : throw new IOException($"The RPC call was refused with {ByteText.Quote(reply)}");
    }

    public byte[] Call(uint procedure, ReadOnlySpan<uint> arguments, byte[]? text, TimeSpan timeout)
    {
        Send(procedure, arguments, text);
        return Receive(timeout) ?? throw new IOException("No reply came to an RPC call");
    }

    public void Dispose() => wire.Dispose();

    private byte[]? NextRecord()
    {
        while (_received is [var a, var b, var c, var d, ..])
        {
            uint mark = Word([a, b, c, d], 0), length = mark & ~LastFragment;
            if (length > MostReplyBytes - _record.Count || mark == 0)
            {
                throw new IOException(
                    $"{ByteText.Quote([.. _received.Take(32)])} is no RPC reply of up to {MostReplyBytes >> 20} MiB");
            }

            if (_received.Count - 4 < length)
            {
                break;
            }

            _record.AddRange(_received.Slice(4, (int)length));
            _received.RemoveRange(0, 4 + (int)length);
            if (mark >= LastFragment)
            {
                byte[] record = [.. _record];
                _record.Clear();
                return record;
            }
        }

        return null;
    }
}
