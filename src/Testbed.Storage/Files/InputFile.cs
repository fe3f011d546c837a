using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>Opens a user's file, and turns what the operating system refuses into bad input.</summary>
internal static class InputFile
{
    public static T Read<T>(string path, Func<FileStream, T> read)
    {
        RequireName(path);
        try
        {
            // A logger or a spreadsheet may still have the file open.
            using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            return read(stream);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new BadInputException($"There is no file '{path}'.", SuggestName(path), error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw Directory.Exists(path)
                ? new BadInputException($"'{path}' is a folder, where a file is expected.", "Name the file itself.", error)
                : new BadInputException($"Cannot read '{path}': {error.Message.TrimEnd('.')}.", "Check the file's permissions and its disk.", error);
        }
    }

    public static void RequireName(string path)
    {
        if (string.IsNullOrWhiteSpace(path) || path.Contains('\0'))
        {
            throw new BadInputException("A file name is empty or holds a null character.", "Give the path of a file.");
        }
    }

    private static string SuggestName(string path)
    {
        string folder = Path.GetDirectoryName(Path.GetFullPath(path)) ?? ".";
        if (!Directory.Exists(folder))
        {
            return $"Check the path: there is no folder '{folder}'.";
        }

        var neighbours = Directory.EnumerateFiles(folder, "*", new EnumerationOptions()).Take(1000).Select(file => Path.GetFileName(file));
        return Spelling.Nearest(Path.GetFileName(path), neighbours.Order(StringComparer.Ordinal)) is { } nearest
            ? $"Did you mean '{Path.Join(Path.GetDirectoryName(path), nearest)}'?"
            : $"Check the name; it was looked for in '{folder}'.";
    }
}
