using System.Runtime.InteropServices;

namespace Testbed.Devices;

internal enum Verdict
{
    None,
    Good,
    Bad,
}

/// <summary>
/// Reads answers of which only the start is known. An answer starts with the first byte after a command, or with a
/// new line.
/// </summary>
internal sealed class AnswerReader(Link link)
{
    private const int MostBytes = 16 << 20, MostOtherBytes = 1 << 16;
    private readonly byte[] _buffer = new byte[4096];
    private readonly List<byte> _heard = [];
    private int _candidate, _matched;

    /// <summary>All that has come since <see cref="Forget"/>.</summary>
    public ReadOnlySpan<byte> Heard => CollectionsMarshal.AsSpan(_heard);

    // Longer than a USB adapter holds bytes back.
    private TimeSpan Quiet => TimeSpan.FromMilliseconds(20) + Ports.WireTime(3, link.Options.Baud);

    private (int Lines, int Bytes) Rest =>
        (Heard[_matched..].Count((byte)'\n'), Heard.Length - Math.Max(_matched, Heard.LastIndexOf((byte)'\n') + 1));

    /// <summary>Drops what has come, and what comes until then.</summary>
    public void Forget(Deadline until, CancellationToken cancellation)
    {
        for (int dropped = 0; dropped < MostBytes && link.Read(_buffer, until, cancellation) is > 0 and var count;)
        {
            dropped += count;
        }

        _heard.Clear();
        _candidate = _matched = 0;
    }

    /// <summary>Waits for the next answer that starts in one of two ways.</summary>
    public Verdict Await(byte[]? good, byte[]? bad, Deadline deadline, CancellationToken cancellation)
    {
        for (bool overdue = false; ; overdue = deadline.HasPassed || _heard.Count > MostOtherBytes + (2 * (good?.Length ?? 0)))
        {
            var verdict = Scan(good, bad, final: false);
            if (verdict != Verdict.None)
            {
                return verdict;
            }

            if (overdue || !Listen(deadline, cancellation))
            {
                return Scan(good, bad, final: true);
            }
        }
    }

    /// <summary>
    /// Lets the rest of an answer pass, so that it cannot run into the next. It waits for silence only until it knows how
    /// long a rest is.
    /// </summary>
    /// <param name="usual">What this returned for the last answer of the kind, or null.</param>
    /// <param name="cancellation">Ends the wait.</param>
    public (int Lines, int Bytes) PassRest((int Lines, int Bytes)? usual, CancellationToken cancellation)
    {
        var patience = link.AnswerDeadline();
        while (usual is null || Rest.CompareTo(usual.Value) < 0)
        {
            if (patience.HasPassed || _heard.Count > _matched + MostOtherBytes || link.AtMessageEnd
                || !Listen(Deadline.After(Quiet), cancellation))
            {
                return Rest;
            }
        }

        return usual.Value;
    }

    private bool Listen(Deadline deadline, CancellationToken cancellation)
    {
        try
        {
            int count = link.Read(_buffer, deadline, cancellation);
            _heard.AddRange(_buffer.AsSpan(0, count));
            return count > 0;
        }
        catch (IOException) when (_heard.Count > 0)
        {
            // What a server says before it hangs up still counts, and the next read finds it gone.
            return false;
        }
    }

    private Verdict Scan(byte[]? good, byte[]? bad, bool final)
    {
        while (true)
        {
            var answer = Heard[_candidate..];
            bool isBad = bad is not null && answer.StartsWith(bad);

            // With the answers OK and OKAY_BUT, two bytes do not tell yet.
            bool mayBeBad = !final && bad is not null && bad.AsSpan().StartsWith(answer);
            if (isBad || (!mayBeBad && good is not null && answer.StartsWith(good)))
            {
                _candidate = _matched = _candidate + (isBad ? bad! : good!).Length;
                return isBad ? Verdict.Bad : Verdict.Good;
            }

            int lineEnd = answer.IndexOfAny((byte)'\n', (byte)'\r');
            if (lineEnd < 0 || mayBeBad || (good is not null && good.AsSpan().StartsWith(answer)))
            {
                return Verdict.None;
            }

            _candidate += lineEnd + 1;
        }
    }
}
