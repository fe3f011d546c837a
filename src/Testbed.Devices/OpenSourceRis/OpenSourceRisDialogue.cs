using System.Text;

namespace Testbed.Devices;

/// <summary>
/// Commands and answers, kept in step without sequence numbers. Answers come in order and show their kind, so
/// after a time-out a question of another kind marks the point before which every late answer must have come.
/// </summary>
internal sealed class OpenSourceRisDialogue(Link link)
{
    private const int LongestAnswer = 69;

    // What is still read once the time is up; a device that never stops talking must not hold us.
    private const int MostOverdueBytes = 4096;
    private readonly BoardLineParser _parser = new();
    private readonly List<BoardLineKind> _owed = [];
    private readonly byte[] _received = new byte[512];
    private int _next, _end;
    private Deadline _due;
    private string? _noise;
    private int _oddSupplies;

    /// <summary>Counts banners and answers that nothing asked for: after any, the pattern is in doubt.</summary>
    /// <remarks>A repeated #OK may acknowledge the next pattern early, and a run then takes that reading again.</remarks>
    public int Disturbances { get; private set; }

    /// <summary>
    /// Counts time-outs. Each is a lost answer or a reboot, and only the pattern that the board holds tells which.
    /// </summary>
    public int Silences { get; private set; }

    /// <summary>
    /// A line of no known form that has come in place of the supply voltage three times running, and so is no damage.
    /// </summary>
    public string? OddSupply { get; private set; }

    /// <summary>The firmware version of the last banner, if one was seen.</summary>
    public string? Firmware { get; private set; }

    public static string SetCommand(string digits) => $"!0x{digits}\n";

    /// <summary>Returns once the board has acknowledged these hex digits.</summary>
    public void Set(string digits, CancellationToken cancellation)
    {
        Synchronise(cancellation);
        Send(SetCommand(digits), BoardLineKind.Ok, cancellation);
    }

    public string Ask(BoardLineKind kind, CancellationToken cancellation)
    {
        Synchronise(cancellation);
        return Send(Question(kind), kind, cancellation);
    }

    /// <summary>Returns once no answer is on its way.</summary>
    public void Synchronise(CancellationToken cancellation)
    {
        // A cancelled command may still be within its time.
        if (_owed.Count > 0 && Listen(_due, cancellation) is null)
        {
            // The kind that is owed latest, or not at all, settles the most.
            var kind = (uint)_owed.IndexOf(BoardLineKind.Pattern) > (uint)_owed.IndexOf(BoardLineKind.Supply)
                ? BoardLineKind.Pattern
                : BoardLineKind.Supply;
            Send(Question(kind), kind, cancellation);
        }

        Listen(default, cancellation);
    }

    private static string Question(BoardLineKind kind) => kind switch
    {
        BoardLineKind.Pattern => "?Pattern\n",
        BoardLineKind.Serial => "?SerialNo\n",
        _ => "?Vext\n",
    };

    private string Send(string command, BoardLineKind answer, CancellationToken cancellation)
    {
        Span<byte> bytes = stackalloc byte[command.Length];
        Encoding.ASCII.GetBytes(command, bytes);
        _owed.Add(answer);
        (_due, _noise) = (link.AnswerDeadline(bytes.Length + LongestAnswer), null);
        link.Write(bytes);
        if (Listen(_due, cancellation) is { } value)
        {
            _oddSupplies = answer == BoardLineKind.Supply ? 0 : _oddSupplies;
            return value;
        }

        Silences++;
        string asked = answer == BoardLineKind.Ok ? "the pattern" : command.TrimEnd();
        _noise ??= _parser.Unfinished;
        if (_noise is null)
        {
            throw new BadAnswerException($"no answer to {asked} within {link.Options.Timeout.TotalMilliseconds:0} ms");
        }

        OddSupply = answer == BoardLineKind.Supply && ++_oddSupplies >= 3 ? _noise : OddSupply;
        throw new BadAnswerException(
            $"it answers {asked} in an unexpected form: {Form(answer)} did not come, only '{_noise}'",
            "Check surface.baud. If the board has other firmware than the stock one, describe it in a profile (surface.driver profile).");
    }

    private static string Form(BoardLineKind kind) => kind switch
    {
        BoardLineKind.Ok => "the line '#OK'",
        BoardLineKind.Pattern => "a line of '#0X' and 64 hex digits",
        BoardLineKind.Serial => "a line like '#SerNo: 12'",
        _ => "a line like '#09.14 V'",
    };

    /// <summary>The value of the answer that settles all that is owed, or null at the deadline.</summary>
    private string? Listen(Deadline deadline, CancellationToken cancellation)
    {
        for (int overdue = 0; ; overdue += deadline.HasPassed ? _end : 0)
        {
            while (_next < _end)
            {
                if (_parser.Push(_received[_next++]) is { } line && Settles(line))
                {
                    return line.Value;
                }
            }

            if (overdue > MostOverdueBytes || link.Read(_received, deadline, cancellation) is not (> 0 and var count))
            {
                return null;
            }

            (_next, _end) = (0, count);
        }
    }

    private bool Settles(BoardLine line)
    {
        if (_owed.IndexOf(line.Kind) is >= 0 and var oldest)
        {
            // Whatever was owed before it will never come.
            _owed.RemoveRange(0, oldest + 1);
            return _owed.Count == 0;
        }

        if (line.Kind == BoardLineKind.Other)
        {
            _noise = line.Value;
            return false;
        }

        Firmware = line is { Kind: BoardLineKind.Banner, Value.Length: > 0 } ? line.Value : Firmware;
        Disturbances++;
        return false;
    }
}
