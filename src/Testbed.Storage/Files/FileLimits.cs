namespace Testbed.Storage;

/// <summary>The sizes above which a file is refused; docs/files.md states them.</summary>
internal static class FileLimits
{
    public const int Mebibyte = 1 << 20;
    public const int TextBytes = 128 * Mebibyte;
    public const int TableCells = 8_000_000;
    public const int JsonCharacters = 32 * Mebibyte;
    public const int JsonDepth = 64;
    public const int Rank = 32;
    public const int Variables = 10_000;
    public const int ArrayTextCharacters = 1 << 25;
    public const int StateColumns = 4096;
    public const int Nesting = 32;
    public const long PatternStates = 1L << 26;
    public const int Ports = 256;
    public const int SparseValues = 1 << 24;

    /// <summary>The memory that the arrays of any file may take, however well it is compressed.</summary>
    public const long FreeArrayBytes = 640L * Mebibyte;

    /// <summary>Beyond <see cref="FreeArrayBytes"/>, the memory allowed for each byte of the file.</summary>
    public const int Expansion = 100;

    public const long ArrayBytes = 8192L * Mebibyte;

    /// <summary>The most that deflate can expand: a header that promises more is lying.</summary>
    public const int DeflateRatio = 1032;

    /// <summary>Whether a matrix of characters of this shape is read, and not passed over.</summary>
    public static bool IsText(long[] shape) => shape is [>= 0 and <= ArrayTextCharacters, >= 0 and <= ArrayTextCharacters]
        && shape[0] * shape[1] <= ArrayTextCharacters;
}
