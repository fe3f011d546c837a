using System.Buffers.Binary;
using System.IO.Hashing;

namespace Testbed.Devices;

/// <summary>One message. On the wire it is 00, COBS(type, session, sequence, payload, CRC-32), 00.</summary>
/// <param name="Type">The command, with <see cref="AnswerBit"/> set in an answer.</param>
/// <param name="Session">The session that the board issued.</param>
/// <param name="Sequence">Rises with every command; a command sent again keeps it.</param>
/// <param name="Payload">The arguments, or the result and what follows it.</param>
internal sealed record NativeFrame(byte Type, uint Session, uint Sequence, byte[] Payload)
{
    public const byte AnswerBit = 0x80;
    private const int Header = 9, Checksum = 4, LongestRun = 254;

    /// <summary>The bytes of a frame, before stuffing, that are not payload.</summary>
    public const int Overhead = Header + Checksum;

    public NativeCommand Command => (NativeCommand)(Type & ~AnswerBit);

    public bool IsAnswer => (Type & AnswerBit) != 0;

    /// <summary>The result of an answer.</summary>
    public NativeResult Result => (NativeResult)Payload[0];

    /// <summary>A payload of little-endian 32-bit words, followed by <paramref name="tail"/>.</summary>
    public static byte[] Pack(ReadOnlySpan<uint> words, ReadOnlySpan<byte> tail = default)
    {
        byte[] payload = new byte[(4 * words.Length) + tail.Length];
        for (int i = 0; i < words.Length; i++)
        {
            BinaryPrimitives.WriteUInt32LittleEndian(payload.AsSpan(4 * i), words[i]);
        }

        tail.CopyTo(payload.AsSpan(4 * words.Length));
        return payload;
    }

    /// <summary>The frame in these unstuffed bytes, or null when they are too few or fail the checksum.</summary>
    public static NativeFrame? Parse(ReadOnlySpan<byte> body) =>
        body.Length >= Overhead && Crc32.HashToUInt32(body[..^Checksum]) == BinaryPrimitives.ReadUInt32LittleEndian(body[^Checksum..])
            ? new(body[0], BinaryPrimitives.ReadUInt32LittleEndian(body[1..]), BinaryPrimitives.ReadUInt32LittleEndian(body[5..]), body[Header..^Checksum].ToArray())
            : null;

    /// <summary>One of the words that a payload starts with, after the result in an answer.</summary>
    public uint Word(int index) => BinaryPrimitives.ReadUInt32LittleEndian(Payload.AsSpan((IsAnswer ? 1 : 0) + (4 * index)));

    public NativeFrame Answer(NativeResult result, ReadOnlySpan<byte> data = default) =>
        new((byte)(Type | AnswerBit), Session, Sequence, [(byte)result, .. data]);

    public bool Answers(NativeFrame request) =>
        Type == (request.Type | AnswerBit) && Session == request.Session && Sequence == request.Sequence && Payload.Length > 0;

    /// <summary>The bytes on the wire, with both delimiters.</summary>
    public byte[] Encode()
    {
        byte[] body = [Type, .. Pack([Session, Sequence], Payload), 0, 0, 0, 0];
        Crc32.Hash(body.AsSpan(..^Checksum), body.AsSpan(^Checksum));

        byte[] wire = new byte[body.Length + (body.Length / LongestRun) + 3];
        int written = 1;
        for (ReadOnlySpan<byte> rest = body; ;)
        {
            var run = rest[..Math.Min(rest.Length, LongestRun)];
            int zero = run.IndexOf((byte)0);
            run = zero < 0 ? run : run[..zero];
            wire[written] = (byte)(run.Length + 1);
            run.CopyTo(wire.AsSpan(written + 1));
            written += run.Length + 1;
            if (run.Length == rest.Length)
            {
                return wire[..(written + 1)];
            }

            rest = rest[(zero < 0 ? run.Length : zero + 1)..];
        }
    }
}
