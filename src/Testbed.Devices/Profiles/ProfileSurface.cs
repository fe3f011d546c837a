using Microsoft.Extensions.Logging;
using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Devices;

/// <summary>A board that a profile describes.</summary>
/// <param name="link">The port, which the driver opens and disposes.</param>
/// <param name="protocol">The profile.</param>
/// <param name="logger">Hears of lost patterns.</param>
internal sealed class ProfileSurface(Link link, BoardProtocol protocol, ILogger logger) : ISurface
{
    private const double UnansweredWaitMs = 10, ResetWaitMs = 2000;
    private readonly AnswerReader _answers = new(link);
    private readonly Dictionary<string, (int, int)?> _rests = [];
    private SurfacePattern? _applied;
    private int _startedConnection, _usedConnection, _appliedConnection;

    // Answers that did not come in time, and may yet pass for those of the next command.
    private (byte[] Command, byte[] Good, int Count) _owed = ([], [], 0);

    /// <summary>Whether each pattern is read back, where the profile says how.</summary>
    public bool Verify { get; init; }

    /// <summary>Whether opening the port may reset the board, as it does most Arduinos.</summary>
    public bool MayReset { get; init; }

    public int Retries => link.Retries;

    private bool ReadsBack => Verify && protocol.ReadBack is not null;

    public SurfaceInfo Open(CancellationToken cancellation)
    {
        if (Verify && !ReadsBack)
        {
            logger.LogWarning("Patterns are not read back, since {Profile} has no 'readBack'", protocol.Source);
        }

        link.Open();
        link.Exchange(_ => Prepare(cancellation), cancellation);
        return protocol.Info;
    }

    public void Apply(SurfacePattern pattern, CancellationToken cancellation)
    {
        byte[][] commands = protocol.Encode(pattern);
        byte[]? good = protocol.Expect is null ? null : protocol.Fill(protocol.Expect, pattern);
        var (done, connection) = (0, link.Connections);
        (_applied, _appliedConnection) = (pattern, 0);
        link.Exchange(
            _ =>
            {
                // Only the command that went unanswered is repeated, unless the board may have lost the others.
                (done, connection) = (connection == link.Connections ? done : 0, link.Connections);
                for (; done < commands.Length; done++)
                {
                    Command(commands[done], good, cancellation);
                }

                if (ReadsBack && !Holds(pattern, cancellation))
                {
                    done = 0;
                    throw Unexpected(
                        protocol.ReadBack!, protocol.Fill(protocol.ReadBackExpect!, pattern), "readBackExpect");
                }
            },
            cancellation);
        _appliedConnection = link.Connections;
    }

    public bool Confirm(CancellationToken cancellation)
    {
        if (_applied is null || link.Exchange(_ => StillHolds(_applied, cancellation), cancellation))
        {
            return true;
        }

        logger.LogInformation("The pattern on {Port} is in doubt; setting it again", link.Name);
        Apply(_applied, cancellation);
        return false;
    }

    /// <summary>State 0 everywhere, or the first stored beam.</summary>
    public void MakeSafe()
    {
        using var patience = new CancellationTokenSource(
            TimeSpan.FromSeconds(2) + (6 * protocol.Commands.Count * link.AnswerDeadline().Remaining));
        try
        {
            Apply(SurfacePattern.Filled(protocol.Info.Elements, 0), patience.Token);
        }
        catch (OperationCanceledException error)
        {
            throw new DeviceFaultException(
                $"The board on {link.Name} did not take the safe pattern.", "Switch it off.", error);
        }
    }

    public void Dispose() => link.Dispose();

    // Looking at the port finds it gone, even where the board can be asked nothing.
    private bool StillHolds(SurfacePattern pattern, CancellationToken cancellation)
    {
        if (!protocol.Profile.HangsUp)
        {
            Prepare(cancellation);
        }

        return (protocol.Profile.HangsUp || _appliedConnection == link.Connections)
            && (!ReadsBack || Holds(pattern, cancellation));
    }

    private bool Holds(SurfacePattern pattern, CancellationToken cancellation)
    {
        byte[] good = protocol.Fill(protocol.ReadBackExpect!, pattern);
        var verdict = Ask(protocol.ReadBack!, good, "readBackExpect", cancellation);
        return verdict == Verdict.Good
            || (_answers.Heard.IsEmpty ? throw Unexpected(protocol.ReadBack!, good, "readBackExpect") : false);
    }

    private void Command(byte[] command, byte[]? good, CancellationToken cancellation)
    {
        var verdict = Ask(command, good, "expect", cancellation);
        if (verdict == Verdict.Bad)
        {
            throw new BadAnswerException(
                $"it rejected {ByteText.Quote(command)} with {ByteText.Quote(_answers.Heard)}",
                $"In {protocol.Source}, check 'send', 'encoding', 'rows' and 'columns' against what the board takes.");
        }

        if (good is not null && verdict == Verdict.None)
        {
            throw Unexpected(command, good, "expect");
        }

        if (good is not null && protocol.Profile.WaitMs is > 0 and var waitMs)
        {
            _answers.Forget(Deadline.After(TimeSpan.FromMilliseconds(waitMs)), cancellation);
        }
    }

    private Verdict Ask(byte[] command, byte[]? good, string kind, CancellationToken cancellation)
    {
        if (protocol.Profile.HangsUp && _usedConnection == link.Connections)
        {
            link.Open();
        }

        _usedConnection = link.Connections;

        // A late answer to the same command is as good as a new one.
        bool isRepeat = _owed.Command == command && _owed.Good.AsSpan().SequenceEqual(good);
        Prepare(cancellation, keepOwed: isRepeat);
        var deadline = good is null ? default : link.AnswerDeadline(command.Length + good.Length);
        _owed = good is null ? _owed : (command, good, _owed.Count + 1);
        link.Write(command);
        if (good is null)
        {
            // An HTTP request has been answered by now; bytes for a serial line have not even left.
            double waitMs = protocol.Profile.WaitMs
                ?? (link.Name.StartsWith("http:", StringComparison.OrdinalIgnoreCase) ? 0 : UnansweredWaitMs);
            deadline = Deadline.After(
                Ports.WireTime(command.Length, link.Options.Baud) + TimeSpan.FromMilliseconds(waitMs));
        }

        var verdict = _answers.Await(good, protocol.Reject, deadline, cancellation);
        if (verdict != Verdict.None)
        {
            _owed.Count = Math.Max(0, _owed.Count - 1);
            var rest = _answers.PassRest(verdict == Verdict.Good ? _rests.GetValueOrDefault(kind) : null, cancellation);
            _rests[kind] = verdict == Verdict.Good ? rest : _rests.GetValueOrDefault(kind);
        }
        else if (good is not null)
        {
            _rests.Remove(kind);
        }

        return verdict;
    }

    // Leaves nothing on the line, or on its way, that could pass for the next answer.
    private void Prepare(CancellationToken cancellation, bool keepOwed = false)
    {
        if (_startedConnection != link.Connections)
        {
            double waitMs = protocol.Profile.OpenWaitMs ?? (MayReset && protocol.Expect is null ? ResetWaitMs : 0);
            _answers.Forget(Deadline.After(TimeSpan.FromMilliseconds(waitMs)), cancellation);
            if (protocol.Start is { } start)
            {
                link.Write(start);
                _answers.Forget(link.AnswerDeadline(start.Length), cancellation);
            }

            (_startedConnection, _owed.Count) = (link.Connections, 0);
        }

        for (; !keepOwed && _owed.Count > 0; _owed.Count--)
        {
            if (_answers.Await(_owed.Good, protocol.Reject, link.AnswerDeadline(_owed.Good.Length), cancellation) == Verdict.None)
            {
                _owed.Count = 1;
            }
            else
            {
                _answers.PassRest(null, cancellation);
            }
        }

        _answers.Forget(default, cancellation);
    }

    private BadAnswerException Unexpected(byte[] command, byte[] good, string key) => _answers.Heard.IsEmpty
        ? new(
            $"no answer to {ByteText.Quote(command)} within {link.Options.Timeout.TotalMilliseconds:0} ms",
            $"Check the port and the baud rate, and in {protocol.Source} that 'send' ends as the board needs. "
            + "If it never answers, give 'waitMs' in place of 'expect'.")
        : new(
            $"it answered {ByteText.Quote(command)} with {ByteText.Quote(_answers.Heard)}, where '{key}' is {ByteText.Quote(good)}",
            $"If that answer is good, change '{key}' in {protocol.Source}; if not, check 'send' and the baud rate.");
}
