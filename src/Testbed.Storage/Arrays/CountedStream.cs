using System.IO.Hashing;

namespace Testbed.Storage;

/// <summary>Reads at most a given number of bytes of another stream, which it leaves open, and can sum them.</summary>
internal sealed class CountedStream(Stream inner, long length, Crc32? checksum = null) : Stream
{
    public long Remaining { get; private set; } = length;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public override int Read(Span<byte> buffer)
    {
        int count = Remaining == 0 ? 0 : inner.Read(buffer[..(int)Math.Min(buffer.Length, Remaining)]);
        checksum?.Append(buffer[..count]);
        Remaining -= count;
        return count;
    }

    /// <summary>The next bytes; a count that the stream cannot hold is refused before it is allocated.</summary>
    public byte[] ReadBytes(long count)
    {
        byte[] bytes = count >= 0 && count <= Remaining ? new byte[count] : throw new EndOfStreamException();
        ReadExactly(bytes);
        return bytes;
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
