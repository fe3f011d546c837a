using System.Buffers.Binary;
using System.Diagnostics;
using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Storage;

/// <summary>A stored reading.</summary>
/// <param name="Reading">What came back.</param>
/// <param name="Shot">A hash of what was asked for; null in a record of version 1, which also has no time and no frequency axis.</param>
/// <param name="More">Whether it counts only together with the next.</param>
internal sealed record JournalEntry(Reading Reading, uint? Shot, bool More = false);

/// <summary>
/// Readings, appended as they arrive, each with a checksum; none stays in memory. An open journal is locked, so two
/// processes cannot write one job. The layout is in docs/runs.md.
/// </summary>
internal sealed class Journal : IDisposable
{
    public const int FormatVersion = 2;

    private const int HeaderBytes = 12;

    // A killed process loses nothing that it wrote; this bounds what a power cut loses.
    private static readonly TimeSpan SyncInterval = TimeSpan.FromSeconds(1);

    private readonly Stream _file;
    private readonly string _path;
    private long _end, _next = HeaderBytes, _lastSync = Stopwatch.GetTimestamp();
    private bool _headed;

    internal Journal(Stream file, string path)
    {
        (_file, _path) = (file, path);
        long length = file.Length;
        if (ReadHeader())
        {
            for (int index = 0; JournalRecord.Read(file, length, index) is { } entry; index++)
            {
                (Count, _end) = entry.More ? (Count, _end) : (index + 1, file.Position);
            }
        }

        DiscardedBytes = length - _end;
        file.SetLength(_end);
    }

    /// <summary>The number of whole readings.</summary>
    public int Count { get; private set; }

    /// <summary>How many of them have been handed out by <see cref="Next"/>, or appended.</summary>
    public int Position { get; private set; }

    /// <summary>What followed the last whole reading when the journal was opened, and was cut off.</summary>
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
                throw new BadInputException($"Cannot open the journal {path}: {e.Message}", "Stop any other process that works on this job, and check that the folder is writable.", e);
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

    /// <summary>The next of the readings that were stored when it was opened; null after the last.</summary>
    public JournalEntry? Next()
    {
        if (Position == Count)
        {
            return null;
        }

        _file.Position = _next;
        var entry = JournalRecord.Read(_file, _end, Position++);
        _next = _file.Position;
        return entry;
    }

    public void Append(JournalEntry entry)
    {
        try
        {
            // Also a journal of version 1 says what it now holds.
            if (!_headed)
            {
                _file.Position = 0;
                _file.Write([.. Magic, FormatVersion, 0, 0, 0]);
                (_end, _headed) = (Math.Max(_end, HeaderBytes), true);
            }

            _file.Position = _end;
            _file.Write(JournalRecord.Bytes(entry, Count));
            if (_file is FileStream disk && Stopwatch.GetElapsedTime(_lastSync) > SyncInterval)
            {
                disk.Flush(flushToDisk: true);
                _lastSync = Stopwatch.GetTimestamp();
            }
        }
        // .NET reports a file-size limit as an argument out of range.
        catch (Exception e) when (e is IOException or ArgumentOutOfRangeException)
        {
            throw new BadInputException($"Cannot write reading {Count + 1} to {_path}: {e.Message}", "Free some disk space; the readings before it are kept.", e);
        }

        (_end, Position) = (_file.Position, ++Count);
    }

    public void Dispose() => _file.Dispose();

    private bool ReadHeader()
    {
        Span<byte> header = stackalloc byte[HeaderBytes];
        // A header cut short, or left as zeros by a power cut, is a journal with no readings yet.
        if (_file.ReadAtLeast(header, HeaderBytes, throwOnEndOfStream: false) < HeaderBytes || !header.ContainsAnyExcept((byte)0))
        {
            return false;
        }

        if (!header.StartsWith(Magic))
        {
            throw new BadInputException($"{_path} is not a Testbed journal.", "Move it away; the job then starts again from its first reading.");
        }

        FormatVersions.Require(_path, BinaryPrimitives.ReadInt32LittleEndian(header[Magic.Length..]), FormatVersion);
        return true;
    }
}
