namespace Testbed.Simulation;

internal enum WireFault
{
    Lost,
    Corrupted,
    Split,
    Late,
    Repeated,
    Reboot,
    Unplug,
}

/// <summary>Draws faults from a seed, and does their damage to a message.</summary>
internal sealed class WireFaults(WireFaultSettings settings, TimeSpan lateness, SeededRandom random)
{
    private static readonly TimeSpan SplitGap = TimeSpan.FromMilliseconds(1);
    private readonly double[] _chances = [settings.Lost, settings.Corrupted, settings.Split, settings.Late, settings.Repeated, settings.Reboot, settings.Unplug];

    public WireFaultSettings Settings => settings;

    /// <summary>The fault of the next command, if any, and whether it strikes only after the board has acted.</summary>
    public (WireFault? Fault, bool Afterwards) Draw()
    {
        double draw = random.NextDouble();
        for (int kind = 0; kind < _chances.Length; kind++)
        {
            draw -= _chances[kind] + (settings.Any / _chances.Length);
            if (draw < 0)
            {
                return ((WireFault)kind, random.Next(2) == 0);
            }
        }

        return (null, false);
    }

    /// <summary>The parts that arrive, in order, each after its pause. The message may be changed in place.</summary>
    public (TimeSpan Pause, byte[] Bytes)[] Damage(byte[] message, WireFault? fault)
    {
        int at = fault is null ? 0 : random.Next(message.Length);
        switch (fault)
        {
            case WireFault.Lost:
                return random.Next(3) == 0 ? [] : [(default, [.. message[..at], .. message.Skip(at + 1 + (random.Next(2) * random.Next(8)))])];
            case WireFault.Corrupted:
                message[at] ^= (byte)(1 << random.Next(8));
                return [(default, message)];
            case WireFault.Split:
                return [(default, message[..at]), (SplitGap, message[at..])];
            case WireFault.Late:
                return [(lateness, message)];
            case WireFault.Repeated:
                return random.Next(2) == 0 ? [(default, message), (random.Next(2) * SplitGap, message)] : [(default, [.. message[..(at + 1)], .. message[at..]])];
            default:
                return [(default, message)];
        }
    }
}
