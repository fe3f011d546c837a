using System.Buffers.Binary;
using System.Diagnostics;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Storage;

/// <summary>
/// Captured blocks, appended as they arrive, each with a checksum. An open journal is locked, so two
/// processes cannot write one run. The layout is in docs/runs.md.
/// </summary>
internal sealed class Journal : IDisposable
{
    public const int FormatVersion = 1;
    private const int HeaderBytes = 12, RecordHeaderBytes = 16, ChecksumBytes = 4, SampleBytes = 16;

    // A killed process loses nothing that it wrote; this bounds what a power cut loses.
    private static readonly TimeSpan SyncInterval = TimeSpan.FromSeconds(1);
    private readonly Stream _file;
    private readonly string _path;
    private readonly List<CapturedBlock> _blocks = [];
    private long _lastSync = Stopwatch.GetTimestamp();

    internal Journal(Stream file, string path)
    {
        (_file, _path) = (file, path);
        long end = ReadHeader() ? ReadRecords() : 0;
        DiscardedBytes = file.Length - end;
        file.SetLength(end);
        file.Position = end;
    }

    /// <summary>Blocks 0, 1, 2 … as far as they are whole.</summary>
    public IReadOnlyList<CapturedBlock> Blocks => _blocks;

    /// <summary>What followed the last whole block when the journal was opened, and was cut off.</summary>
    public long DiscardedBytes { get; }

    private static ReadOnlySpan<byte> Magic => "TBJOURNL"u8;

    public static Journal Open(string path)
    {
        FileStream? file = null;
        try
        {
            file = new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, bufferSize: 0);
            return new Journal(file, path);
        }
        catch (Exception e)
        {
            file?.Dispose();
            if (e is IOException or UnauthorizedAccessException)
            {
                throw new BadInputException($"Cannot open the journal {path}: {e.Message}", "Stop any other process that works on this run, and check that the folder is writable.", e);
            }

            throw;
        }
    }

    /// <summary>Whether a process has the journal open.</summary>
    public static bool IsHeld(string path)
    {
        try
        {
            File.OpenHandle(path).Dispose();
            return false;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return e is not (FileNotFoundException or DirectoryNotFoundException);
        }
    }

    public void Append(CapturedBlock block)
    {
        long start = _file.Position;
        try
        {
            _file.Write(start == 0 ? [.. Header(), .. Record(block)] : Record(block));
            if (_file is FileStream disk && Stopwatch.GetElapsedTime(_lastSync) > SyncInterval)
            {
                disk.Flush(flushToDisk: true);
                _lastSync = Stopwatch.GetTimestamp();
            }
        }
        // .NET reports a file-size limit as an argument out of range.
        catch (Exception e) when (e is IOException or ArgumentOutOfRangeException)
        {
            _file.Position = start;
            throw new BadInputException($"Cannot write block {_blocks.Count} to {_path}: {e.Message}", "Free some disk space; the blocks before it are kept.", e);
        }

        _blocks.Add(block);
    }

    public void Dispose() => _file.Dispose();

    private static byte[] Header() => [.. Magic, FormatVersion, 0, 0, 0];

    private byte[] Record(CapturedBlock block)
    {
        ReadOnlySpan<int> sizes = [_blocks.Count, block.Received.Rows, block.Sensed?.Rows ?? 0, block.Received.Columns];
        byte[] record =
        [
            .. MemoryMarshal.AsBytes(sizes),
            .. MemoryMarshal.AsBytes(block.Received.Data.AsSpan()),
            .. MemoryMarshal.AsBytes((block.Sensed?.Data).AsSpan()),
            .. stackalloc byte[ChecksumBytes],
        ];
        Crc32.Hash(record.AsSpan(..^ChecksumBytes), record.AsSpan(^ChecksumBytes..));
        return record;
    }

    private bool ReadHeader()
    {
        Span<byte> header = stackalloc byte[HeaderBytes];
        // A header cut short, or left as zeros by a power cut, is a journal with no blocks yet.
        if (_file.ReadAtLeast(header, HeaderBytes, throwOnEndOfStream: false) < HeaderBytes || !header.ContainsAnyExcept((byte)0))
        {
            return false;
        }

        if (!header.StartsWith(Magic))
        {
            throw new BadInputException($"{_path} is not a Testbed journal.", "Move it away; the run then starts again from its first block.");
        }

        FormatVersions.Require(_path, BinaryPrimitives.ReadInt32LittleEndian(header[Magic.Length..]), FormatVersion);
        return true;
    }

    /// <summary>Returns where the last whole record ends.</summary>
    private long ReadRecords()
    {
        long end = HeaderBytes, length = _file.Length;
        int[] sizes = new int[4];
        Span<byte> head = MemoryMarshal.AsBytes(sizes.AsSpan()), stored = stackalloc byte[ChecksumBytes];
        while (length - end >= RecordHeaderBytes)
        {
            _file.ReadExactly(head);
            var (index, antennas, chains, symbols) = (sizes[0], sizes[1], sizes[2], sizes[3]);
            double samples = ((double)antennas + chains) * symbols;
            if (index != _blocks.Count || antennas < 1 || chains < 0 || symbols < 1 || samples > int.MaxValue / SampleBytes
                || (samples * SampleBytes) + RecordHeaderBytes + ChecksumBytes > length - end)
            {
                break;
            }

            var checksum = new Crc32();
            checksum.Append(head);
            var block = new CapturedBlock(ReadMatrix(antennas, symbols, checksum), chains > 0 ? ReadMatrix(chains, symbols, checksum) : null);
            _file.ReadExactly(stored);
            if (BinaryPrimitives.ReadUInt32LittleEndian(stored) != checksum.GetCurrentHashAsUInt32())
            {
                break;
            }

            _blocks.Add(block);
            end = _file.Position;
        }

        return end;
    }

    private ComplexMatrix ReadMatrix(int rows, int columns, Crc32 checksum)
    {
        var matrix = new ComplexMatrix(rows, columns);
        Span<byte> bytes = MemoryMarshal.AsBytes(matrix.Data.AsSpan());
        _file.ReadExactly(bytes);
        checksum.Append(bytes);
        return matrix;
    }
}
