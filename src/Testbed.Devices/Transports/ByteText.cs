using System.Text;

namespace Testbed.Devices;

/// <summary>Shows bytes as a profile writes them, so that what a message shows can be pasted into one.</summary>
internal static class ByteText
{
    private const int MostQuoted = 96;

    /// <summary>Printable ASCII as it is, line ends and tabs as in JSON, and any other byte as {0x7E}.</summary>
    public static string Show(ReadOnlySpan<byte> bytes)
    {
        var text = new StringBuilder();
        foreach (byte value in bytes)
        {
            text.Append((char)value switch
            {
                '\n' => @"\n",
                '\r' => @"\r",
                '\t' => @"\t",
                >= ' ' and <= '~' and not '\\' and var plain => plain.ToString(),
                _ => $"{{0x{value:X2}}}",
            });
        }

        return text.ToString();
    }

    /// <summary>For a message: in quotes, and without the middle of what is long.</summary>
    public static string Quote(ReadOnlySpan<byte> bytes) => bytes.Length <= MostQuoted
        ? $"'{Show(bytes)}'"
        : $"'{Show(bytes[..(MostQuoted * 2 / 3)])}…{Show(bytes[^(MostQuoted / 6)..])}' ({bytes.Length} bytes)";

    /// <inheritdoc cref="Quote(ReadOnlySpan{byte})"/>
    public static string Quote(string text) => Quote(Encoding.UTF8.GetBytes(text));
}
