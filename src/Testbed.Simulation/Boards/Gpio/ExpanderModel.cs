namespace Testbed.Simulation;

/// <summary>An I²C expander between the bus and its pins, which are those of a header from <c>firstPin</c> on.</summary>
internal sealed class ExpanderModel(ExpanderChip chip, PinBoard pins, int firstPin)
{
    // An MCP23017's registers as they lie after power-on: port A's, then port B's, in pairs. A direction bit of 1 is an input.
    private const int Direction = 0x00, Gpio = 0x12, OutputLatch = 0x14, Registers = 0x16;
    private byte[] _registers = PoweredOn();

    /// <summary>Raised after each write.</summary>
    public event Action? Updated;

    /// <summary>Puts a model at each address of the bank.</summary>
    public static ExpanderModel[] Attach(PinBoard pins, ExpanderBank bank) =>
        [.. bank.Addresses.Select((address, i) => pins.I2cChips[address] = new(bank.Chip, pins, i * bank.PinsEach))];

    public void DipPower() => _registers = PoweredOn();

    /// <summary>The bytes of one transfer. A PCF857x puts each on the next port; an MCP23017 takes the first for a register.</summary>
    public void Write(ReadOnlySpan<byte> bytes)
    {
        bool registered = chip == ExpanderChip.Mcp23017;
        for (int i = registered ? 1 : 0; i < bytes.Length; i++)
        {
            if (registered)
            {
                int register = (bytes[0] + i - 1) % Registers, port = register % 2;
                _registers[register - port == Gpio ? OutputLatch + port : register] = bytes[i];
                Drive(port, _registers[OutputLatch + port], outputs: ~_registers[Direction + port]);
            }
            else
            {
                Drive(chip == ExpanderChip.Pcf8575 ? i % 2 : 0, bytes[i], outputs: 0xFF);
            }
        }

        Updated?.Invoke();
    }

    private static byte[] PoweredOn() => [0xFF, 0xFF, .. new byte[Registers - 2]];

    private void Drive(int port, int levels, int outputs)
    {
        foreach (int bit in Enumerable.Range(0, 8).Where(bit => ((outputs >> bit) & 1) == 1))
        {
            pins.Set(firstPin + (8 * port) + bit, ((levels >> bit) & 1) == 1);
        }
    }
}
