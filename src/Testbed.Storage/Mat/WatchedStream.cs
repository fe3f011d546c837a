using System.Runtime.CompilerServices;

namespace Testbed.Storage;

/// <summary>Stops a library that follows a damaged file's pointers in a circle, before it hangs or overflows the stack.</summary>
internal sealed class WatchedStream(Stream file) : Stream
{
    // A sound file is read about once, and its small structures a few times.
    private long _allowance = (16 * file.Length) + (4 * FileLimits.Mebibyte);

    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length => file.Length;

    public override long Position { get => file.Position; set => file.Position = value; }

    public override int Read(Span<byte> buffer)
    {
        _allowance -= Math.Max(buffer.Length, 1);
        if (_allowance < 0 || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw new InvalidDataException("its structure points in a circle, or beyond its end");
        }

        return file.Read(buffer) is var count && (count > 0 || buffer.IsEmpty) ? count : throw new EndOfStreamException();
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override long Seek(long offset, SeekOrigin origin) => file.Seek(offset, origin);

    public override void Flush()
    {
    }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
