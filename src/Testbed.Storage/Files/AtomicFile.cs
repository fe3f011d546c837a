using System.Text;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>Writes a file so that a crash or a full disk leaves the old content or the new, never a part.</summary>
internal static class AtomicFile
{
    /// <summary>Writes UTF-8 without a byte-order mark.</summary>
    public static void WriteText(string path, string text) => Write(path, stream => stream.Write(Encoding.UTF8.GetBytes(text)));

    /// <summary>Creates the folder if need be. The stream can seek, and <paramref name="write"/> must leave it open.</summary>
    public static void Write(string path, Action<Stream> write)
    {
        RequireFileName(path);
        string? temporary = null;
        try
        {
            // A rename over a link would cut the link and leave its target stale.
            string target = Target(path);
            if (target.StartsWith("/dev/", StringComparison.Ordinal) && !target.StartsWith("/dev/shm/", StringComparison.Ordinal))
            {
                throw new BadInputException($"Cannot write '{path}': it is a device.", "Give the name of a file.");
            }

            string folder = Directory.CreateDirectory(Path.GetDirectoryName(target)!).FullName;
            temporary = Path.Combine(folder, $".{Path.GetRandomFileName()}.tmp");
            using (var stream = new FileStream(temporary, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, 1 << 16))
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            if (!OperatingSystem.IsWindows() && File.Exists(target))
            {
                File.SetUnixFileMode(temporary, File.GetUnixFileMode(target));
            }

            File.Move(temporary, target, overwrite: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException || IsFileTooLarge(error))
        {
            string reason = temporary is null ? error.Message : error.Message.Replace(temporary, path, StringComparison.Ordinal);
            throw new BadInputException(
                $"Cannot write '{path}': {reason.TrimEnd('.')}.",
                "Free some space, or choose a folder that you may write to; an earlier file of that name is unchanged.",
                error);
        }
        finally
        {
            Discard(temporary);
        }
    }

    /// <summary>The full path of the file that a write to <paramref name="path"/> would replace.</summary>
    public static string Target(string path)
    {
        var file = new FileInfo(path);
        try
        {
            return file.LinkTarget is null ? file.FullName : file.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new BadInputException($"Cannot follow the path '{path}': {error.Message.TrimEnd('.')}.", "Check its links and permissions.", error);
        }
    }

    /// <summary>Whether two names lead to one file, and it exists.</summary>
    public static bool IsSameFile(string? existing, string other) => File.Exists(existing) && Target(existing) == Target(other);

    public static void RequireFileName(string path)
    {
        InputFile.RequireName(path);
        if (Directory.Exists(path) || Path.EndsInDirectorySeparator(path))
        {
            throw new BadInputException($"Cannot write '{path}': it is a folder.", "Give the name of a file.");
        }
    }

    // .NET reports EFBIG, as from a FAT drive or a ulimit, this way.
    private static bool IsFileTooLarge(Exception error) => error is ArgumentOutOfRangeException { ParamName: "value" } && error.Message.Contains("file length", StringComparison.OrdinalIgnoreCase);

    private static void Discard(string? temporary)
    {
        try
        {
            if (File.Exists(temporary))
            {
                File.Delete(temporary);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The failure that brought us here is the one to report.
        }
    }
}
