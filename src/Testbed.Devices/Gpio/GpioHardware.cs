using System.Device.Gpio;
using System.Device.Gpio.Drivers;
using System.Device.Spi;
using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>Where pins and SPI buses come from.</summary>
internal interface IGpioHardware
{
    /// <summary>Takes sole ownership of the port's pins, and drives none of them yet.</summary>
    void Claim(GpioPort port);

    /// <summary>Gives back all that was claimed.</summary>
    void Release();

    GpioController OpenPins(GpioPort port);

    SpiDevice OpenSpi(SpiConnectionSettings settings);
}

/// <summary>The pins and SPI buses of this machine.</summary>
internal sealed class GpioHardware : IGpioHardware
{
    private readonly List<DeviceLock> _locks = [];

    public void Claim(GpioPort port)
    {
        // A Raspberry Pi's registers are open to every process, so the system would not refuse a second owner.
        foreach (string part in port.Pins.Select(pin => $"pin {pin} of gpiochip{port.Chip ?? 0}").Concat(port.Spi is var (bus, select) ? [SpiPath(bus, select)] : []))
        {
            _locks.Add(DeviceLock.Take(part, part));
        }
    }

    public GpioController OpenPins(GpioPort port)
    {
        Require($"/dev/gpiochip{port.Chip ?? 0}", "Run on the computer that the board is wired to; gpiodetect lists its chips. Without a port, the board is emulated.");
        if (port.Chip is not { } chip)
        {
            return new GpioController();
        }

        return new GpioController(GpioDriver.TryCreate(() => new LibGpiodV2Driver(chip), out var newer) ? newer : new LibGpiodDriver(chip));
    }

    public SpiDevice OpenSpi(SpiConnectionSettings settings)
    {
        Require(SpiPath(settings.BusId, settings.ChipSelectLine), "Enable SPI (dtparam=spi=on on a Raspberry Pi), or give data and clock pins in its place.");
        return SpiDevice.Create(settings);
    }

    public void Release()
    {
        _locks.ForEach(held => held.Dispose());
        _locks.Clear();
    }

    private static string SpiPath(int bus, int select) => $"/dev/spidev{bus}.{select}";

    private static void Require(string device, string cure)
    {
        if (!File.Exists(device))
        {
            throw new DeviceFaultException($"This machine has no {device}.", cure);
        }
    }
}
