namespace Testbed.Devices;

/// <summary>What the start of a connection shows: a bootloader that must be left alone, or a telnet server.</summary>
internal sealed class FirstContact
{
    public const string TelnetCure = "The port speaks telnet or RFC 2217. Serve it as raw TCP: "
        + "in ser2net.yaml, write `accepter: tcp(nodelay),PORT`, and `chardelay: false` under options.";

    // Fewer would cost the long silence to a board that merely lost an answer or two.
    private const int UnansweredAttempts = 3;

    // A reset can put a stray byte or two on the line.
    private const int StrayBytes = 2;
    private long _heard;
    private int _failures;

    public bool IsTelnet { get; private set; }

    /// <summary>Whether the device has spoken: more than stray bytes, or any that answered a command.</summary>
    public bool IsAlive { get => field || _heard > StrayBytes; private set; }

    public void Hear(ReadOnlySpan<byte> bytes)
    {
        // IAC, then WILL, WON'T, DO or DON'T, then an option.
        IsTelnet |= _heard == 0 && bytes is [0xFF, >= 0xFB and <= 0xFE, < 50, ..];
        _heard += bytes.Length;
    }

    public void Succeed() => IsAlive = _heard > 0;

    /// <summary>Counts a failed attempt, and says whether the time has come to fall silent.</summary>
    public bool FailsLikeBootloader() => !IsAlive && ++_failures == UnansweredAttempts;
}
