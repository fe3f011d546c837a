using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>Reads and writes named arrays as NumPy or MATLAB files.</summary>
internal static class ArrayFile
{
    /// <summary>The numeric arrays and short texts of a file; its content, not its name, tells the format.</summary>
    /// <param name="path">The file.</param>
    /// <param name="passedOver">Gains the name of each variable that is neither.</param>
    public static ArraySet Read(string path, ICollection<string>? passedOver = null) =>
        InputFile.Read(path, stream => Read(stream, path, passedOver));

    public static ArraySet Read(Stream stream, string source, ICollection<string>? passedOver = null)
    {
        if (!stream.CanSeek)
        {
            throw new BadInputException($"'{source}' is a pipe, and arrays cannot be read from one.", "Save it to a file first.");
        }

        byte[] start = new byte[Mat5Reader.HeaderBytes];
        int count = stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        stream.Position = 0;
        List<string> unread = [];
        var content = new ArrayContent(new ArrayBudget(source, stream.Length), unread);
        try
        {
            switch (start.AsSpan(0, count))
            {
                case []:
                    throw new BadInputException($"'{source}' is empty.", "Save or copy it again.");
                case [(byte)'P', (byte)'K', ..]:
                    NpzFile.Read(stream, content);
                    break;
                case [0x93, (byte)'N', (byte)'U', (byte)'M', ..]:
                    NpyFormat.Read(new CountedStream(stream, stream.Length), Path.GetFileNameWithoutExtension(source), content);
                    break;
                case { Length: Mat5Reader.HeaderBytes } and ([.., 0, 2, (byte)'I', (byte)'M'] or [.., 2, 0, (byte)'M', (byte)'I']):
                    Mat73Reader.Read(stream, content);
                    break;
                case { Length: Mat5Reader.HeaderBytes } and ([.., 0, 1, (byte)'I', (byte)'M'] or [.., 1, 0, (byte)'M', (byte)'I']):
                    Mat5Reader.Read(stream, bigEndian: start[^1] == 'I', content);
                    break;
                case var _ when Mat4Reader.Recognises(start[..count]):
                    Mat4Reader.Read(stream, content);
                    break;
                default:
                    throw new BadInputException($"'{source}' is neither a NumPy .npz file nor a MATLAB .mat file.", "Save the arrays with numpy.savez, or with save -v7 in MATLAB or Octave.");
            }
        }
        catch (Exception error) when (error is InvalidDataException or EndOfStreamException or IOException { Source: "System.IO.Compression" })
        {
            // .NET blames the compression method for any damage to compressed data.
            string reason = error is EndOfStreamException ? "it ends too early"
                : error is IOException || error.Message.Contains("compression method", StringComparison.Ordinal) ? "its compressed data cannot be unpacked, or fail their checksum"
                : error.Message.TrimEnd('.');
            throw new BadInputException($"'{source}' is damaged or cut short: {reason}.", "Save or copy it again.", error);
        }

        content.Arrays.Unread.AddRange(unread);
        unread.ForEach(name => passedOver?.Add(name));
        return content.Arrays;
    }

    /// <summary>Writes the format that the extension names. The same arrays always give the same bytes.</summary>
    public static void Write(string path, ArraySet arrays)
    {
        RequireName(path);
        Action<Stream, ArraySet> write = HasExtension(path, ".mat") ? Mat5Writer.Write : NpzFile.Write;
        AtomicFile.Write(path, stream => write(stream, arrays));
    }

    /// <summary>Refuses, before the work is done, a user's name for an output that <see cref="Write"/> would refuse, or that is a run's.</summary>
    public static void CheckWritable(string path)
    {
        RequireName(path);
        if (RunFolder.Holding(path) is { } run)
        {
            throw new BadInputException($"{path} belongs to the run in {run.Root}, and a run is never overwritten.", "Choose another name.");
        }
    }

    /// <summary>Whether the name or the first bytes are those of an array file.</summary>
    public static bool Recognises(string path) => HasArrayName(path) || (IsStored(path) && InputFile.Read(path, stream =>
    {
        // A workbook is a zip file too, but its first entry is no array.
        byte[] start = new byte[Mat5Reader.HeaderBytes];
        return stream.CanSeek && stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false) > 0
            && ((start.AsSpan().StartsWith("MATLAB "u8) && start.AsSpan().IndexOf("MAT-file"u8) > 0) || (start.AsSpan().StartsWith("PK"u8) && start.AsSpan().IndexOf(".npy"u8) > 0));
    }));

    public static bool HasArrayName(string path) => HasExtension(path, ".npz") || HasExtension(path, ".mat") || HasExtension(path, ".npy");

    // A named pipe has no length, and would lose its writer if it were opened for a look.
    private static bool IsStored(string path) => File.Exists(path) && new FileInfo(path).Length > 0;

    private static void RequireName(string path)
    {
        if (!HasExtension(path, ".npz") && !HasExtension(path, ".mat"))
        {
            throw new BadInputException($"The name '{path}' does not say which format to write.", "End it in .npz for NumPy or .mat for MATLAB.");
        }

        AtomicFile.RequireFileName(path);
    }

    private static bool HasExtension(string path, string extension) => path.EndsWith(extension, StringComparison.OrdinalIgnoreCase);
}
