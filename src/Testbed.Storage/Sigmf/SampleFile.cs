using Microsoft.Win32.SafeHandles;
using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Storage;

/// <summary>How samples lie in a file.</summary>
/// <param name="Format">The type of I and Q.</param>
/// <param name="Channels">The channels, interleaved sample by sample.</param>
/// <param name="HeaderBytes">The bytes before the first sample.</param>
/// <param name="TrailingBytes">The bytes after the last.</param>
internal sealed record SampleLayout(SampleFormat Format, int Channels, long HeaderBytes = 0, long TrailingBytes = 0);

/// <summary>A file of samples, of any size, read a piece at a time. Before and after it there is silence.</summary>
internal sealed class SampleFile : ISampleSource, IDisposable
{
    private const int MaxChannels = 4096;
    private readonly SampleLayout _layout;
    private readonly SafeFileHandle _file;
    private readonly byte[] _bytes = new byte[1 << 18];

    public SampleFile(string path, SampleLayout layout)
    {
        if (layout.Channels is < 1 or > MaxChannels || layout.HeaderBytes < 0 || layout.TrailingBytes < 0)
        {
            throw new BadInputException($"{path} cannot have {layout.Channels} channels, or a header or trailer of negative length.", $"State 1 to {MaxChannels} channels.");
        }

        (Path, _layout) = (path, layout);
        (_file, long size) = InputFile.Read(path, stream => stream.CanSeek
            ? (File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete), stream.Length)
            : throw new BadInputException($"{path} is a pipe or a device.", "Record into a file first."));
        Length = Math.Max(0, Math.Max(0, size - layout.HeaderBytes) - layout.TrailingBytes) / (2 * layout.Format.ValueBytes * Channels);
    }

    public string Path { get; }

    public int Channels => _layout.Channels;

    /// <summary>The whole samples of each channel.</summary>
    public long Length { get; }

    public void Read(long from, Span<float> samples)
    {
        int stride = 2 * Channels, size = _layout.Format.ValueBytes;
        long count = samples.Length / stride, first = Math.Clamp(-from, 0, count), end = Math.Clamp(Length - from, first, count);
        samples[..((int)first * stride)].Clear();
        samples[((int)end * stride)..].Clear();
        long offset = _layout.HeaderBytes + ((from + first) * stride * size);
        for (var rest = samples[((int)first * stride)..((int)end * stride)]; !rest.IsEmpty;)
        {
            int values = Math.Min(rest.Length, _bytes.Length / size);
            var bytes = _bytes.AsSpan(0, values * size);
            Fill(bytes, offset);
            _layout.Format.Decode(bytes, rest[..values]);
            offset += bytes.Length;
            rest = rest[values..];
        }
    }

    public void Dispose() => _file.Dispose();

    private void Fill(Span<byte> bytes, long offset)
    {
        try
        {
            for (int done = 0; done < bytes.Length;)
            {
                done += RandomAccess.Read(_file, bytes[done..], offset + done) is > 0 and var read ? read : throw new EndOfStreamException("It has become shorter.");
            }
        }
        catch (IOException error)
        {
            throw new BadInputException($"Cannot read '{Path}': {error.Message}", "Check its disk, and that nothing is writing to it.", error);
        }
    }
}
