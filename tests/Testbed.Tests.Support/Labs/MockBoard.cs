using System.Globalization;
using System.Net.Sockets;
using System.Text;
using System.Text.Json;

namespace Testbed.Tests.Support;

/// <summary>
/// The boards of other labs, each written from its protocol alone. Serial ones are reached as through ser2net.
/// </summary>
public sealed class MockBoard : IDisposable
{
    private readonly MockServer _server;
    private readonly string _scheme = "tcp";

    /// <param name="name">That of the ready profile.</param>
    /// <param name="seed">The room.</param>
    public MockBoard(string name, int seed)
    {
        (int Elements, int States, Action<NetworkStream> Serve) board = name switch
        {
            "irs-testbed-uofg" => (192, 8, Glasgow),
            "openris-pi" => (256, 2, OpenRis),
            "metasurface-control" => (96, 2, Metasurface),
            "cccclose" => (768, 2, CccClose),
            "near-field-ris" => (1, 64, NearField),
            "pyoranris" => (1, 64, BeamServer),
            _ => throw new ArgumentException(name, nameof(name)),
        };
        (Room, _server) = (new MockRoom(board.Elements, board.States, seed), new MockServer(board.Serve));
        _scheme = name == "pyoranris" ? "http" : _scheme;
    }

    public MockRoom Room { get; }

    public string Address => $"{_scheme}://127.0.0.1:{_server.Port}";

    /// <summary>What it was sent that its firmware would not take.</summary>
    public List<string> Complaints { get; } = [];

    public void Dispose() => _server.Dispose();

    private static byte[] Take(NetworkStream stream, int count)
    {
        byte[] bytes = new byte[count];
        stream.ReadExactly(bytes);
        return bytes;
    }

    private static int[] HighBitFirst(IEnumerable<byte> bytes) =>
        [.. bytes.SelectMany(value => Enumerable.Range(0, 8).Select(bit => (value >> (7 - bit)) & 1))];

    private static string Line(NetworkStream stream)
    {
        var line = new StringBuilder();
        for (byte next; (next = Take(stream, 1)[0]) != '\n';)
        {
            line.Append((char)next);
        }

        return line.ToString().TrimEnd('\r');
    }

    private bool Holds(bool condition, string what)
    {
        Complaints.AddRange(condition ? [] : [what]);
        return condition;
    }

    // 576 ASCII bits, three an element, with no terminator. It greets with the byte that it answers with.
    private void Glasgow(NetworkStream stream)
    {
        for (stream.Write("a"u8); ; stream.Write("a"u8))
        {
            string bits = Encoding.ASCII.GetString(Take(stream, 576));
            if (Holds(bits.All(bit => bit is '0' or '1') && !stream.DataAvailable, bits))
            {
                Room.Held = [.. bits.Chunk(3).Select(three => Convert.ToInt32(new string(three), 2))];
            }
        }
    }

    // A two-digit tile and 512 separated digits in one read: column by column from the bottom, two polarisations each.
    private void OpenRis(NetworkStream stream)
    {
        byte[] buffer = new byte[2048];
        while (stream.Read(buffer) is > 0 and var count)
        {
            string text = Encoding.ASCII.GetString(buffer, 0, count);
            string[] digits = text[2..].Split(' ', ';');
            bool good = Holds(
                count == 1025 && text[..2] == "01" && digits.Length == 512
                    && digits.Chunk(2).All(pair => pair[0] == pair[1]),
                text);
            Room.Held = good
                ? [.. Enumerable.Range(0, 256).Select(n => digits[(32 * (n % 16)) + (2 * (15 - (n / 16)))][0] - '0')]
                : Room.Held;
            stream.Write(good ? "a"u8 : "b"u8);
        }
    }

    // A mode byte, a count, and 12 bytes in wiring order. It answers before it writes its registers.
    private void Metasurface(NetworkStream stream)
    {
        int[] pinOfCell = [1, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10, 16, 17, 12, 15, 14, 13, 19, 18, 23, 20, 21, 22];
        while (true)
        {
            byte[] frame = Take(stream, 14);
            stream.WriteByte((byte)(Holds(frame is [1, 1, ..], Convert.ToHexString(frame)) ? 0x06 : 0x15));
            int[] pins = HighBitFirst(frame[2..]);
            Room.Held = [.. Enumerable.Range(0, 96).Select(cell => pins[(cell / 24 * 24) + pinOfCell[cell % 24]])];
        }
    }

    // 7E, a slot, 96 bytes and 7E; then 7E FF FF, and the same bytes with 7E for the last. No answer.
    private void CccClose(NetworkStream stream)
    {
        while (true)
        {
            byte[] first = Take(stream, 99), second = Take(stream, 99);
            bool framed = first is [0x7E, 0, .., 0x7E] && second is [0x7E, 0xFF, 0xFF, .., 0x7E];
            if (Holds(framed && first.AsSpan(2, 95).SequenceEqual(second.AsSpan(3, 95)), Convert.ToHexString([.. first, .. second])))
            {
                Room.Held = HighBitFirst(first[2..98]);
            }
        }
    }

    // It says that the beam is queued, and only then that it is applied.
    private void NearField(NetworkStream stream)
    {
        while (true)
        {
            string line = Line(stream);
            int beam = line.StartsWith("APPLY ", StringComparison.Ordinal)
                && int.TryParse(line[6..], CultureInfo.InvariantCulture, out int number)
                ? number
                : -1;
            stream.Write(Holds(beam is >= 0 and < 64, line) ? "OK APPLY_QUEUED\r\n"u8 : "ERR UNKNOWN_COMMAND\r\n"u8);
            if (beam is >= 0 and < 64)
            {
                Room.Held = [beam];
                stream.Write(Encoding.ASCII.GetBytes($"OK APPLIED {beam}\r\n"));
            }
        }
    }

    // As Python's own server does, it closes each connection after one request.
    private void BeamServer(NetworkStream stream)
    {
        List<string> head = [];
        while (Line(stream) is { Length: > 0 } line)
        {
            head.Add(line);
        }

        int length = int.Parse(
            head.Single(line => line.StartsWith("Content-Length:", StringComparison.Ordinal))[15..],
            CultureInfo.InvariantCulture);
        Room.Held = [JsonElement.Parse(Take(stream, length)).GetProperty("index").GetInt32()];
        bool good = Holds(
            head[0] == "POST /api/beam/apply HTTP/1.1" && head.Contains("Content-Type: application/json"),
            string.Join('\n', head));
        stream.Write(Encoding.ASCII.GetBytes($"HTTP/1.0 {(good ? 200 : 404)} X\r\n\r\n{{\"ok\": true}}"));
    }
}
