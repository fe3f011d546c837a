using System.Device.Gpio;
using System.Device.I2c;
using Iot.Device.Mcp23xxx;
using Iot.Device.Pcx857x;

namespace Testbed.Devices;

/// <summary>The I²C expanders that a port can name.</summary>
internal enum ExpanderChip
{
    Mcp23017,
    Pcf8574,
    Pcf8575,
}

/// <summary>Expanders of one kind on one bus. Their pins count chip after chip.</summary>
/// <param name="Bus">The number in /dev/i2c-N.</param>
/// <param name="Chip">Their kind.</param>
/// <param name="Addresses">One for each chip.</param>
internal sealed record ExpanderBank(int Bus, ExpanderChip Chip, IReadOnlyList<int> Addresses)
{
    public int PinsEach => Chip == ExpanderChip.Pcf8574 ? 8 : 16;

    public int Pins => PinsEach * Addresses.Count;

    /// <summary>Whether the address pins can give each address; 0x38 and up is the PCF8574A.</summary>
    public bool AddressesExist => Addresses.All(address => address is >= 0x20 and <= 0x27
        || (Chip == ExpanderChip.Pcf8574 && address is >= 0x38 and <= 0x3F));

    /// <summary>The least that a write to one chip takes, at the 100 kHz that a bus has by default.</summary>
    public TimeSpan WriteTime => TimeSpan.FromMicroseconds(90 * (1 + (PinsEach / 8) + (Chip == ExpanderChip.Mcp23017 ? 1 : 0)));
}

/// <summary>One expander, all of whose pins are outputs from the first write on.</summary>
internal sealed class Expander(ExpanderBank bank, I2cDevice device) : IDisposable
{
    // The library's constructors write to the chip, so they wait for the first pattern.
    private Mcp23017? _mcp;
    private GpioController? _pcf;
    private int? _levels;

    public void Set(int pin, bool high)
    {
        int levels = high ? (_levels ?? 0) | (1 << pin) : (_levels ?? 0) & ~(1 << pin);
        if (levels != _levels)
        {
            Write(levels, direction: _levels is null);
        }
    }

    /// <summary>Sets all pins at once. It also makes them outputs again, which an MCP23017 forgets in a power dip.</summary>
    public void SetAll(int levels) => Write(levels, direction: true);

    public void Refresh() => SetAll(_levels ?? 0);

    public void Dispose()
    {
        _mcp?.Dispose();
        _pcf?.Dispose();
        device.Dispose();
    }

    private void Write(int levels, bool direction)
    {
        _levels = null;
        if (bank.Chip == ExpanderChip.Mcp23017)
        {
            _mcp ??= new(device);
            _mcp.WriteUInt16(Register.OLAT, (ushort)levels);
            if (direction)
            {
                _mcp.WriteUInt16(Register.IODIR, 0);
            }
        }
        else
        {
            _pcf ??= new(bank.Chip == ExpanderChip.Pcf8574 ? new Pcf8574(device) : new Pcf8575(device));
            _pcf.Write([.. Enumerable.Range(0, bank.PinsEach).Select(pin => new PinValuePair(pin, (levels >> pin) & 1))]);
        }

        _levels = levels;
    }
}
