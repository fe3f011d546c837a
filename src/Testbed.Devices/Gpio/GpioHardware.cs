using System.Device.Gpio;
using System.Device.Gpio.Drivers;
using System.Device.I2c;
using System.Device.Spi;
using System.Runtime.InteropServices;
using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>Where pins and buses come from.</summary>
internal interface IGpioHardware
{
    /// <summary>Takes sole ownership of the port's pins, and drives none of them yet.</summary>
    void Claim(GpioPort port);

    /// <summary>Gives back all that was claimed.</summary>
    void Release();

    GpioController OpenPins(GpioPort port);

    SpiDevice OpenSpi(SpiConnectionSettings settings);

    I2cDevice OpenI2c(I2cConnectionSettings settings);
}

/// <summary>The pins and buses of this machine.</summary>
internal sealed class GpioHardware : IGpioHardware
{
    private const int MostChips = 32, Pi5HeaderLines = 54;
    private readonly List<DeviceLock> _locks = [];

    public void Claim(GpioPort port)
    {
        // A Raspberry Pi's registers are open to every process, so the system would not refuse a second owner.
        var parts = port.Expanders is { } bank
            ? bank.Addresses.Select(address => $"address 0x{address:x2} of /dev/i2c-{bank.Bus}")
            : port.Pins.Select(pin => $"pin {pin} of gpiochip{port.Chip ?? 0}");
        foreach (string part in parts.Concat(port.Spi is var (bus, select) ? [SpiPath(bus, select)] : []))
        {
            _locks.Add(DeviceLock.Take(part, part));
        }
    }

    public GpioController OpenPins(GpioPort port)
    {
        Require($"/dev/gpiochip{port.Chip ?? 0}", "Run on the computer that the board is wired to; gpiodetect lists its chips. Without a port, the board is emulated.");
        return port.Chip is { } chip ? OpenChip(chip) : IsPi5() ? OpenPi5Header() : new GpioController();
    }

    public SpiDevice OpenSpi(SpiConnectionSettings settings)
    {
        Require(SpiPath(settings.BusId, settings.ChipSelectLine), "Enable SPI (dtparam=spi=on on a Raspberry Pi), or give data and clock pins in its place.");
        return SpiDevice.Create(settings);
    }

    public I2cDevice OpenI2c(I2cConnectionSettings settings)
    {
        Require($"/dev/i2c-{settings.BusId}", "Enable I²C (dtparam=i2c_arm=on on a Raspberry Pi); i2cdetect -l lists the buses.");
        return I2cDevice.Create(settings);
    }

    public void Release()
    {
        _locks.ForEach(held => held.Dispose());
        _locks.Clear();
    }

    // The GPIO library cannot fall back from one libgpiod to the other, so we look which is there. Version 2 is .so.3.
    private static GpioController OpenChip(int chip) =>
        NativeLibrary.TryLoad("libgpiod.so.3", out _) ? new(new LibGpiodV2Driver(chip))
        : NativeLibrary.TryLoad("libgpiod.so.2", out _) ? new(new LibGpiodDriver(chip))
        : throw new DeviceFaultException("libgpiod is not installed.", "Install it with: sudo apt install gpiod");

    private static bool IsPi5()
    {
        const string Compatible = "/proc/device-tree/compatible";
        return File.Exists(Compatible) && File.ReadAllText(Compatible).Contains("brcm,bcm2712", StringComparison.Ordinal);
    }

    // The header's chip is number 4 or 0, depending on the kernel.
    private static GpioController OpenPi5Header()
    {
        foreach (int chip in Enumerable.Range(0, MostChips).Where(chip => File.Exists($"/dev/gpiochip{chip}")))
        {
            var pins = OpenChip(chip);
            if (pins.PinCount == Pi5HeaderLines)
            {
                return pins;
            }

            pins.Dispose();
        }

        throw new DeviceFaultException("No GPIO chip of this Raspberry Pi 5 has the header's lines.", "Find it with gpiodetect, and write the port as gpiochipN/….");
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
