namespace Testbed.Simulation;

/// <summary>What an emulated device's firmware can reach.</summary>
internal interface IBoardHardware
{
    /// <summary>The board's clock, which only goes forward.</summary>
    TimeSpan Now { get; }

    void Send(ReadOnlySpan<byte> bytes);

    /// <summary>Runs <paramref name="action"/> once, unless the board reboots first.</summary>
    void After(TimeSpan delay, Action action);

    void Reboot();
}

/// <summary>The firmware of an emulated device: bytes in, bytes out, timers. Its host makes one call at a time.</summary>
internal abstract class BoardEmulator
{
    /// <summary>Set by the host, before the first call.</summary>
    public IBoardHardware Hardware { protected get; set; } = null!;

    /// <summary>The power has dipped, or come for the first time: forget everything, and latch the power-on pattern.</summary>
    public abstract void Reset();

    /// <summary>The boot is over, and the board hears again; it may announce itself.</summary>
    public virtual void Start()
    {
    }

    /// <summary>Bytes from the wire, cut anywhere.</summary>
    public abstract void Receive(ReadOnlySpan<byte> bytes);
}
