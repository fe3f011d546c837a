namespace Testbed.Simulation;

/// <summary>SPI DACs at their pins. They power up at code 0.</summary>
internal abstract class DacChips(int outputs)
{
    /// <summary>Raised once for all the outputs that one edge updates.</summary>
    public event Action? Updated;

    /// <summary>Each channel's output as a share of the full scale, from the chip nearest the host.</summary>
    public double[] Outputs { get; } = new double[outputs];

    /// <summary>What each channel's next update will give.</summary>
    protected double[] Inputs { get; } = new double[outputs];

    public static DacChips Of(DacChip chip, PinBoard pins, GpioPort port, int chips) =>
        chip == DacChip.Mcp4922 ? new Mcp4922Chips(pins, port, chips) : new Ltc26xxChips(pins, port, chips, chip == DacChip.Ltc2668 ? 16 : 8);

    protected void Announce() => Updated?.Invoke();
}

/// <summary>A daisy chain of LTC2600s or LTC2668s, with the commands that both have for writing and updating.</summary>
internal sealed class Ltc26xxChips : DacChips
{
    private const int WordBits = 32;
    private readonly bool[] _ring;
    private readonly int _channels;
    private int _newest;

    public Ltc26xxChips(PinBoard pins, GpioPort port, int chips, int channels)
        : base(chips * channels)
    {
        (_ring, _channels) = (new bool[WordBits * chips], channels);
        int data = port.Data is [var line] ? line : PinBoard.SpiData, clock = port.Clock ?? PinBoard.SpiClock, select = port.Selects is [var own] ? own : PinBoard.SpiSelect;
        pins.Edge += (pin, high) =>
        {
            if (high && pin == clock && !pins.IsHigh(select))
            {
                _newest = (_newest + _ring.Length - 1) % _ring.Length;
                _ring[_newest] = pins.IsHigh(data);
            }
            else if (high && pin == select && Enumerable.Range(0, chips).Sum(Execute) > 0)
            {
                Announce();
            }
        };
    }

    // Returns how many outputs it updated.
    private int Execute(int chip)
    {
        int word = 0;
        for (int bit = 0; bit < 24; bit++)
        {
            word |= _ring[(_newest + (WordBits * chip) + bit) % _ring.Length] ? 1 << bit : 0;
        }

        int command = word >> 20, address = (word >> 16) & 15, first = chip * _channels;
        var (start, count) = address < _channels ? (first + address, 1) : (first, address == 15 ? _channels : 0);
        if (command is 0 or 2 or 3)
        {
            Inputs.AsSpan(start, count).Fill((word & 0xFFFF) / 65536.0);
        }

        (start, count) = command == 2 ? (first, _channels) : (start, command is 1 or 3 ? count : 0);
        Inputs.AsSpan(start, count).CopyTo(Outputs.AsSpan(start));
        return count;
    }
}

/// <summary>MCP4922s on one bus. With no latch pin, their LDAC inputs are tied low.</summary>
internal sealed class Mcp4922Chips : DacChips
{
    public Mcp4922Chips(PinBoard pins, GpioPort port, int chips)
        : base(2 * chips)
    {
        int[] selects = port.Selects.Count > 0 ? [.. port.Selects] : [PinBoard.SpiSelect], words = new int[chips], clocks = new int[chips];
        int data = port.Data is [var line] ? line : PinBoard.SpiData, clock = port.Clock ?? PinBoard.SpiClock;
        pins.Edge += (pin, high) =>
        {
            bool update = pin == port.Latch && !high;
            for (int chip = 0; chip < chips; chip++)
            {
                if (high && pin == clock && !pins.IsHigh(selects[chip]) && clocks[chip] < 16)
                {
                    (words[chip], clocks[chip]) = ((words[chip] << 1) | (pins.IsHigh(data) ? 1 : 0), clocks[chip] + 1);
                }
                else if (pin == selects[chip])
                {
                    if (high && clocks[chip] == 16)
                    {
                        int word = words[chip], gain = (word & 0x2000) == 0 ? 2 : 1;
                        Inputs[(2 * chip) + (word >> 15)] = (word & 0x1000) == 0 ? 0 : gain * (word & 0xFFF) / 4096.0;
                        update = port.Latch is not { } latch || !pins.IsHigh(latch);
                    }

                    (words[chip], clocks[chip]) = (0, 0);
                }
            }

            if (update)
            {
                Inputs.CopyTo(Outputs, 0);
                Announce();
            }
        };
    }
}
