namespace Testbed.Simulation;

/// <summary>Chains of latched shift registers, at their pins. Each rising clock edge moves every bit one output on.</summary>
internal sealed class ShiftRegisterChips
{
    // Rings, in which _first is the stage nearest the host.
    private readonly bool[][] _stages;
    private int _first;

    /// <param name="pins">The header.</param>
    /// <param name="port">Where the chips are wired to it.</param>
    /// <param name="length">The outputs of each chain.</param>
    /// <param name="transparent">Whether the outputs follow while the latch is high (HV5308, CD4094), or only at its rising edge (74HC595).</param>
    public ShiftRegisterChips(PinBoard pins, GpioPort port, int length, bool transparent)
    {
        IReadOnlyList<int> data = port.Spi is null ? port.Data : [PinBoard.SpiData];
        int clock = port.Clock ?? PinBoard.SpiClock, latch = port.Latch ?? PinBoard.SpiSelect;
        _stages = [.. data.Select(_ => new bool[length])];
        Outputs = [.. data.Select(_ => new bool[length])];
        pins.Edge += (pin, high) =>
        {
            if (high && pin == clock)
            {
                _first = (_first + length - 1) % length;
                for (int chain = 0; chain < data.Count; chain++)
                {
                    _stages[chain][_first] = pins.IsHigh(data[chain]);
                }
            }

            if (high && (pin == latch || (pin == clock && transparent && pins.IsHigh(latch))))
            {
                Outputs = Array.ConvertAll(_stages, ring => (bool[])[.. ring[_first..], .. ring[.._first]]);
                Updated?.Invoke();
            }
        };
    }

    public event Action? Updated;

    /// <summary>The level of each output of each chain.</summary>
    public bool[][] Outputs { get; private set; }
}
