using System.IO.Compression;
using System.IO.Hashing;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>NumPy's archive: a zip file with one .npy file an array.</summary>
internal static class NpzFile
{
    private const string Extension = ".npy";

    public static void Read(Stream stream, ArrayContent content)
    {
        try
        {
            using var archive = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
            foreach (var entry in archive.Entries)
            {
                content.Budget.CountVariable();
                if (entry.FullName.EndsWith(Extension, StringComparison.Ordinal) && !entry.FullName.StartsWith("__MACOSX/", StringComparison.Ordinal))
                {
                    ReadEntry(entry, stream.Length, content);
                }
                else
                {
                    content.PassOver(TextFile.Excerpt(entry.FullName));
                }
            }
        }
        catch (Exception error) when (error is NotSupportedException or ArgumentOutOfRangeException)
        {
            throw new InvalidDataException("its zip directory cannot be followed", error);
        }
    }

    public static void Write(Stream stream, ArraySet arrays)
    {
        using var archive = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true);
        foreach (string name in arrays.Names)
        {
            using var entry = Create(archive, name);
            NpyFormat.Write(entry, arrays[name]);
        }

        foreach (string name in arrays.Texts.Keys)
        {
            using var entry = Create(archive, name);
            NpyFormat.Write(entry, arrays.Lines(name), arrays.TextLists.Contains(name));
        }
    }

    private static void ReadEntry(ZipArchiveEntry entry, long fileBytes, ArrayContent content)
    {
        string name = entry.FullName[..^Extension.Length];
        if (entry.Length < 0 || entry.CompressedLength > fileBytes || entry.Length / FileLimits.DeflateRatio > entry.CompressedLength)
        {
            throw new InvalidDataException($"'{name}' claims more bytes than the file can hold");
        }

        // ZipArchive does not check the sum, and a flipped bit would pass for a measurement.
        var checksum = new Crc32();
        using var packed = entry.Open();
        using var bytes = new CountedStream(packed, entry.Length, checksum);
        if (NpyFormat.Read(bytes, name, content) && (bytes.Remaining > 0 || checksum.GetCurrentHashAsUInt32() != entry.Crc32))
        {
            throw new InvalidDataException($"'{name}' fails its checksum");
        }
    }

    // Stored, since noise does not compress; and with a fixed date, so that equal arrays give equal files.
    public static Stream Create(ZipArchive archive, string name)
    {
        var entry = archive.CreateEntry(name + Extension, CompressionLevel.NoCompression);
        entry.LastWriteTime = new DateTimeOffset(1980, 1, 1, 0, 0, 0, TimeSpan.Zero);
        return entry.Open();
    }
}
