namespace Testbed.Devices;

/// <summary>The DACs that the varactor driver knows.</summary>
internal enum DacChip
{
    Ltc2668,
    Ltc2600,
    Mcp4922,
}

/// <summary>How a family of SPI DACs is written.</summary>
internal abstract class Dac(int channels, int bits)
{
    public int Channels => channels;

    public int Bits => bits;

    public static Dac Of(DacChip chip) => chip == DacChip.Mcp4922 ? new Mcp4922Dac() : new Ltc26xxDac(chip == DacChip.Ltc2668 ? 16 : 8);

    public int ChipsFor(int outputs) => (outputs + channels - 1) / channels;

    /// <summary>The clock pulses that one pattern takes on that many chips.</summary>
    public abstract long Clocks(int chips);

    /// <summary>Refuses a port that lacks a line that these chips need.</summary>
    public abstract void Check(GpioPort port, int chips);

    /// <summary>Sets every channel of every chip, in such a way that a write broken off earlier is never carried out.</summary>
    public abstract void Write(GpioBus bus, int[] codes);
}

/// <summary>A daisy chain of 32-bit words: eight spare bits, command, channel, code. The rising select carries them all out.</summary>
internal sealed class Ltc26xxDac(int channels) : Dac(channels, 16)
{
    private const int WordBytes = 4, WriteInput = 0x00, WriteInputAndUpdateAll = 0x20;

    public override long Clocks(int chips) => 8L * WordBytes * chips * Channels;

    public override void Check(GpioPort port, int chips)
    {
        port.Require(port.Selects.Count == 1 || (port is { Selects.Count: 0, Spi: not null } && WordBytes * chips <= GpioBus.LongestTransfer), "one select pin for the whole chain");
        port.Require(port.Latch is null, "no latch pin, since these DACs update by command");
    }

    public override void Write(GpioBus bus, int[] codes)
    {
        int chips = codes.Length / Channels;
        int? select = bus.Port.Selects is [var pin] ? pin : null;
        byte[] frame = new byte[WordBytes * chips];
        for (int channel = 0; channel < Channels; channel++)
        {
            for (int chip = 0; chip < chips; chip++)
            {
                int code = codes[(chip * Channels) + channel], at = WordBytes * (chips - 1 - chip);
                (frame[at + 1], frame[at + 2], frame[at + 3]) = ((byte)((channel == Channels - 1 ? WriteInputAndUpdateAll : WriteInput) | channel), (byte)(code >> 8), (byte)code);
            }

            // Select rises only behind a whole frame: half a word left by a killed process could be any command.
            bus.Set(bus.Port.Clock, false);
            bus.Set(select, false);
            bus.Shift([frame], 8 * frame.Length);
            bus.Set(select, true);
        }
    }
}

/// <summary>16-bit words: channel, buffer, gain, active, code. Each chip has its own select, and a low latch line (LDAC) updates all.</summary>
internal sealed class Mcp4922Dac() : Dac(2, 12)
{
    private const int UnitGainAndActive = 0x3000;

    public override long Clocks(int chips) => 16L * chips * Channels;

    public override void Check(GpioPort port, int chips) =>
        port.Require(port.Selects.Count == chips || (chips == 1 && port is { Selects.Count: 0, Spi: not null }), $"{chips} select pin(s), one for each DAC");

    public override void Write(GpioBus bus, int[] codes)
    {
        var port = bus.Port;
        bus.Set(port.Latch, true);

        // A select that rises before the sixteenth clock drops its half word.
        foreach (int select in port.Selects)
        {
            bus.Set(select, true);
        }

        for (int output = 0; output < codes.Length; output++)
        {
            int word = ((output % 2) << 15) | UnitGainAndActive | codes[output];
            int? select = port.Selects.Count > 0 ? port.Selects[output / 2] : null;
            bus.Set(port.Clock, false);
            bus.Set(select, false);
            bus.Shift([[(byte)(word >> 8), (byte)word]], 16);
            bus.Set(select, true);
        }

        bus.Set(port.Latch, false);
        bus.Set(port.Latch, true);
    }
}
