namespace Testbed.Simulation;

/// <summary>Firmware that carries another's commands and answers inside a network protocol.</summary>
internal abstract class Gateway(BoardEmulator device) : BoardEmulator, IBoardHardware
{
    TimeSpan IBoardHardware.Now => Hardware.Now;

    /// <summary>What the device has said, and the host has not yet been given.</summary>
    protected List<byte> Said { get; } = [];

    /// <summary>Bytes from the host that make no whole request yet.</summary>
    private List<byte> Pending { get; } = [];

    public override void Reset()
    {
        device.Hardware = this;
        device.Reset();
        Said.Clear();
        Pending.Clear();
    }

    public sealed override void Receive(ReadOnlySpan<byte> bytes)
    {
        const int MostPendingBytes = 8 << 20;
        Pending.AddRange(bytes);
        while (Pending.Count > 0 && Serve([.. Pending]) is > 0 and var used)
        {
            Pending.RemoveRange(0, used);
        }

        if (Pending.Count > MostPendingBytes)
        {
            Pending.Clear();
        }
    }

    void IBoardHardware.Send(ReadOnlySpan<byte> bytes) => Said.AddRange(bytes);

    void IBoardHardware.After(TimeSpan delay, Action action) => Hardware.After(delay, action);

    void IBoardHardware.Reboot() => Hardware.Reboot();

    /// <summary>Serves the first request, and gives its length; 0 while it is not whole.</summary>
    protected abstract int Serve(byte[] bytes);
}
