using System.Device.Gpio;
using System.Device.Spi;
using System.Diagnostics;
using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>
/// Clocked data lines, by GPIO, expanders or SPI, and the pins beside them. Data is taken on the clock's rising edge, highest bit first.
/// A pin becomes an output only when it is first set, so opening a board disturbs nothing.
/// </summary>
/// <param name="hardware">The machine or a model of it.</param>
/// <param name="port">The pins.</param>
/// <param name="clockHz">The fastest that any line may switch; null is no limit.</param>
internal sealed class GpioBus(IGpioHardware hardware, GpioPort port, int? clockHz) : IDisposable
{
    /// <summary>What Linux's spidev takes in one transfer, and so under one chip select, unless its bufsiz is raised.</summary>
    public const int LongestTransfer = 4096;

    private readonly long _halfPeriod = clockHz is { } hz ? (long)Math.Ceiling(Stopwatch.Frequency / (2.0 * hz)) : 0;
    private readonly List<Expander> _expanders = [];
    private GpioController? _pins;
    private SpiDevice? _spi;

    public GpioPort Port => port;

    public IReadOnlyList<Expander> Expanders => _expanders;

    private GpioController Pins => _pins ?? throw new ObjectDisposedException(port.Name);

    public void Open() => Guarded(() =>
    {
        hardware.Claim(port);
        if (port.Expanders is { } bank)
        {
            _expanders.AddRange(bank.Addresses.Select(address => new Expander(bank, hardware.OpenI2c(new(bank.Bus, address)))));
            return;
        }

        _pins = port.Pins.Any() ? hardware.OpenPins(port) : null;
        if (port.Spi is var (bus, select))
        {
            _spi = hardware.OpenSpi(new(bus, select) { Mode = SpiMode.Mode0, ClockFrequency = clockHz ?? int.MaxValue });
        }
    });

    /// <summary>Sets a pin, if the port has it, and holds it for half a clock period.</summary>
    public void Set(int? pin, bool high)
    {
        if (pin is { } number)
        {
            Write(number, high);
            for (long start = Stopwatch.GetTimestamp(); Stopwatch.GetTimestamp() - start < _halfPeriod;)
            {
                // Far below the grain of a sleep.
                Thread.SpinWait(1);
            }
        }
    }

    /// <summary>Sends the last <paramref name="bits"/> bits of each chain's bytes, and by SPI those before them too. A GPIO clock ends high.</summary>
    public void Shift(byte[][] chains, int bits)
    {
        if (_spi is not null)
        {
            for (int sent = 0; sent < chains[0].Length; sent += LongestTransfer)
            {
                _spi.Write(chains[0].AsSpan(sent, Math.Min(LongestTransfer, chains[0].Length - sent)));
            }

            return;
        }

        _expanders.ForEach(expander => expander.Refresh());
        for (int bit = (8 * chains[0].Length) - bits; bit < 8 * chains[0].Length; bit++)
        {
            // The last edge has had its hold time, and the low half of the clock is the set-up time.
            for (int chain = 0; chain < chains.Length; chain++)
            {
                Write(port.Data[chain], ((chains[chain][bit >> 3] << (bit & 7)) & 0x80) != 0);
            }

            Set(port.Clock, false);
            Set(port.Clock, true);
        }
    }

    /// <summary>Reports each rising edge of the trigger line, on a thread of the GPIO library, until the bus is disposed.</summary>
    public void WatchTrigger(Action rose)
    {
        if (port.Trigger is { } pin && !Pins.IsPinOpen(pin))
        {
            Pins.OpenPin(pin, Pins.IsPinModeSupported(pin, PinMode.InputPullDown) ? PinMode.InputPullDown : PinMode.Input);
            Pins.RegisterCallbackForPinValueChangedEvent(pin, PinEventTypes.Rising, (_, _) => rose());
        }
    }

    /// <summary>Runs work on the pins, and turns what the GPIO library throws into a device fault.</summary>
    public void Guarded(Action work)
    {
        try
        {
            work();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or NotSupportedException or InvalidOperationException
            or ArgumentException or TypeLoadException or TypeInitializationException or System.Device.Gpio.Drivers.GpiodException)
        {
            throw new DeviceFaultException(
                $"Could not drive {port.Name}: {error.Message.TrimEnd('.')}.",
                port.Expanders is null
                    ? "Check that the pins exist and are free, that you are in the gpio and spi groups, and that libgpiod is installed."
                    : "Check the chips' power and addresses (i2cdetect lists them), and that you are in the i2c group.",
                error);
        }
    }

    public void Dispose()
    {
        _expanders.ForEach(expander => expander.Dispose());
        _spi?.Dispose();
        _pins?.Dispose();
        hardware.Release();
    }

    private void Write(int pin, bool high)
    {
        if (port.Expanders is { PinsEach: var each })
        {
            _expanders[pin / each].Set(pin % each, high);
        }
        else if (Pins.IsPinOpen(pin))
        {
            Pins.Write(pin, high);
        }
        else
        {
            Pins.OpenPin(pin, PinMode.Output, high);
        }
    }
}
