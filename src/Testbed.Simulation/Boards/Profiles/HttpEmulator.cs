using System.Globalization;
using System.Text;

namespace Testbed.Simulation;

/// <summary>A profile's board behind HTTP/1.1. A request that is no command of the profile gets status 400.</summary>
/// <param name="board">The board.</param>
/// <param name="namesPaths">Whether its commands open with a method and a path, or are only bodies.</param>
internal sealed class HttpEmulator(ProfileEmulator board, bool namesPaths) : Gateway(board)
{
    protected override int Serve(byte[] bytes)
    {
        int start = bytes.AsSpan().IndexOf("\r\n\r\n"u8) + 4;
        if (start < 4)
        {
            return 0;
        }

        string[] head = Encoding.Latin1.GetString(bytes, 0, start).Split("\r\n");
        string? size = Array.Find(
            head, line => line.StartsWith("Content-Length:", StringComparison.OrdinalIgnoreCase))?.Split(':')[1].Trim();
        _ = int.TryParse(size, NumberStyles.None, CultureInfo.InvariantCulture, out int length);
        if (length > bytes.Length - start)
        {
            return 0;
        }

        string target = string.Join(' ', head[0].Split(' ').Take(2)) + (length > 0 ? " " : "");
        bool taken = board.Take([.. namesPaths ? Encoding.Latin1.GetBytes(target) : [], .. bytes.AsSpan(start, length)]);
        string status = taken ? "200 OK" : "400 Bad Request";
        Hardware.Send([.. Encoding.ASCII.GetBytes($"HTTP/1.1 {status}\r\nContent-Length: {Said.Count}\r\n\r\n"), .. Said]);
        Said.Clear();
        return start + length;
    }
}
