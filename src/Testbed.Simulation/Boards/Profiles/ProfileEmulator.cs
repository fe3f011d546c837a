namespace Testbed.Simulation;

/// <summary>
/// The board that a profile describes. It shows that the profile is whole, not that it suits any real board.
/// </summary>
internal sealed class ProfileEmulator(BoardProtocol protocol, Panel panel) : BoardEmulator
{
    // As firmware does, it gives up on a command that stops short.
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(100);
    private readonly Dictionary<int, int> _stateOfValue = protocol.Writer.Values.Index().ToDictionary(
        pair => pair.Item, pair => pair.Index);
    private readonly List<byte> _pending = [];
    private TimeSpan _heardAt;
    private int _turn;

    public override void Reset()
    {
        _pending.Clear();
        _turn = 0;
        panel.Latch(SurfacePattern.Filled(protocol.Info.Elements, 0));
    }

    public override void Receive(ReadOnlySpan<byte> bytes)
    {
        if (Hardware.Now - _heardAt > Patience)
        {
            _pending.Clear();
        }

        _heardAt = Hardware.Now;
        _pending.AddRange(bytes);
        while (_pending.Count > 0 && Execute([.. _pending]) is not 0 and var used)
        {
            _pending.RemoveRange(0, used ?? _pending.Count);
        }
    }

    /// <summary>Takes a message that must be one whole command.</summary>
    public bool Take(byte[] message) => Execute(message) > 0;

    // The length of the command that it carried out; 0 for one that is not whole yet, and null for rubbish.
    private int? Execute(byte[] bytes)
    {
        bool isShort = false;
        CommandMatch? Match(CommandPart[] command)
        {
            var match = new CommandMatch(protocol, _stateOfValue, bytes);
            bool matches = match.Matches(command);
            isShort |= match.IsShort;
            return matches ? match : null;
        }

        // The command whose turn it is comes first, since two may look alike.
        foreach (int turn in Enumerable.Range(_turn, protocol.Commands.Count).Select(turn => turn % protocol.Commands.Count))
        {
            if (Match(protocol.Commands[turn]) is { } match)
            {
                _turn = turn + 1;
                Latch(match);
                Say(protocol.Expect is null ? null : protocol.Fill(protocol.Expect, panel.Latched));
                return match.Length;
            }
        }

        if (protocol.ReadBack is { } question && Match([new FixedBytes(question)]) is not null)
        {
            Say(protocol.Fill(protocol.ReadBackExpect!, panel.Latched));
            return question.Length;
        }

        if (protocol.Start is { } start && Match([new FixedBytes(start)]) is not null)
        {
            return start.Length;
        }

        Say(isShort ? null : protocol.Reject);
        return isShort ? 0 : null;
    }

    private void Latch(CommandMatch match)
    {
        int[] states = [.. panel.Latched.States];
        foreach (var (element, state) in match.States.Where(place => place.Element >= 0))
        {
            states[element] = state;
        }

        panel.Latch(new SurfacePattern(states));
    }

    // A board that takes lines answers in lines.
    private void Say(byte[]? answer)
    {
        bool addsLineEnd = answer is not (null or [.., (byte)'\n'])
            && protocol.Commands[0][^1] is FixedBytes { Bytes: [.., (byte)'\n'] };
        Hardware.Send(addsLineEnd ? [.. answer!, (byte)'\n'] : answer);
    }
}
