using System.Text;

namespace Testbed.Devices;

/// <summary>
/// Cuts what a device sends into lines that end in LF, CR or both, or with their datagram. Blank lines are passed
/// over.
/// </summary>
internal sealed class LineReader(Link link)
{
    private readonly byte[] _buffer = new byte[1 << 14];
    private readonly List<byte> _line = [];
    private int _next, _end, _connection;
    private bool _endsMessage, _skipping;

    /// <summary>A longer line is refused as soon as it passes this.</summary>
    public int MostBytes { get; set; } = 4096;

    /// <summary>What has come of a line that has not ended, for messages.</summary>
    public byte[] Unfinished => [.. _line];

    /// <summary>The next line, or null at the deadline, even if bytes keep coming.</summary>
    public string? Next(Deadline deadline, CancellationToken cancellation)
    {
        FollowConnection();
        for (bool overdue = false; ; overdue = deadline.HasPassed)
        {
            while (_next < _end)
            {
                if (Cut() is { Length: > 0 } line)
                {
                    return line;
                }
            }

            if (overdue || !Fill(deadline, cancellation))
            {
                return null;
            }
        }
    }

    /// <summary>Drops all that has come, and all that comes until then.</summary>
    /// <param name="until">A default deadline waits for nothing.</param>
    /// <param name="midLine">Whether a line that has begun goes on, so that its end must be dropped as well.</param>
    /// <param name="cancellation">Ends the wait.</param>
    public void Discard(Deadline until, bool midLine, CancellationToken cancellation)
    {
        FollowConnection();
        _skipping |= _line.Count > 0;
        var patience = Deadline.After(until.Remaining + link.Options.Timeout);
        do
        {
            _skipping = _next < _end ? !_endsMessage && _buffer[_end - 1] is not ((byte)'\n' or (byte)'\r') : _skipping;
            _next = _end;
            if (patience.HasPassed)
            {
                throw new BadAnswerException(
                    $"it sends faster than it can be read: {ByteText.Quote(_buffer.AsSpan(0, _end))}");
            }
        }
        while (Fill(until, cancellation));
        _line.Clear();
        _skipping &= midLine;
    }

    // Windows programs may write UTF-16, where every other byte of ASCII is zero. A zero elsewhere is damage, and stays.
    private static string Decode(ReadOnlySpan<byte> line)
    {
        bool padded = line is [0, ..] or [.., 0] or [0xFE, 0xFF, ..];
        line = padded ? line.TrimStart((ReadOnlySpan<byte>)[0, 0xFF, 0xFE]).TrimEnd((byte)0) : line;
        bool wide = padded && line.Length % 2 == 1 && line.Count((byte)0) == line.Length / 2 && line.IndexOf("\0\0"u8) < 0;
        string text = Encoding.UTF8.GetString(line);
        return wide ? text.Replace("\0", "", StringComparison.Ordinal) : text;
    }

    private void FollowConnection()
    {
        if (_connection != link.Connections)
        {
            (_connection, _next, _end, _skipping) = (link.Connections, 0, 0, false);
            _line.Clear();
        }
    }

    private bool Fill(Deadline deadline, CancellationToken cancellation)
    {
        int count = link.Read(_buffer, deadline, cancellation);
        (_next, _end, _endsMessage) = (0, count, link.AtMessageEnd);
        return count > 0;
    }

    // Takes bytes up to the next line end, and gives the line if that ends one.
    private string? Cut()
    {
        var unread = _buffer.AsSpan(_next.._end);
        int end = unread.IndexOfAny((byte)'\n', (byte)'\r');
        var part = end < 0 ? unread : unread[..end];
        _next += end < 0 ? part.Length : end + 1;
        if (part.Length > MostBytes - _line.Count)
        {
            string start = ByteText.Quote([.. _line.Concat(part.ToArray()).Take(48)]);
            _line.Clear();
            _skipping = end < 0;
            throw new BadAnswerException($"a line that opens {start} is longer than the limit of {MostBytes} bytes");
        }

        _line.AddRange(part);
        if (end < 0 && !_endsMessage)
        {
            return null;
        }

        string? line = _skipping ? null : Decode([.. _line]).Trim(' ', '\t', '\0', '\uFEFF');
        _line.Clear();
        _skipping = false;
        return line;
    }
}
