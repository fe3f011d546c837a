using System.IO.Ports;

namespace Testbed.Devices;

/// <summary>A serial port of this machine.</summary>
/// <param name="Port">The name to open.</param>
/// <param name="Description">The adapter's maker, product and serial number, where the system tells them.</param>
/// <param name="UsbId">Vendor and product, as 0403:6015.</param>
/// <param name="StablePath">A name that stays the same when the adapter is plugged in again.</param>
internal sealed record PortEntry(string Port, string? Description = null, string? UsbId = null, string? StablePath = null);

/// <summary>Lists serial ports without opening any, since opening resets some boards.</summary>
internal static class PortList
{
    public static IReadOnlyList<PortEntry> Find() => OperatingSystem.IsLinux()
        ? FindOnLinux("/sys/class/tty", "/dev")
        : [.. SerialPort.GetPortNames().Distinct().Order(StringComparer.Ordinal).Select(name => new PortEntry(name))];

    public static IReadOnlyList<PortEntry> FindOnLinux(string terminals, string devices)
    {
        string[] stable = Entries(Path.Combine(devices, "serial", "by-id"));
        return [.. Entries(terminals).Where(IsSerial).Select(terminal =>
        {
            string port = Path.Combine(devices, Path.GetFileName(terminal));
            string? usb = UsbDevice(Ports.Resolve(terminal));
            return new PortEntry(
                port,
                usb is null ? null : string.Join(' ', new[] { Attribute(usb, "manufacturer"), Attribute(usb, "product"), Attribute(usb, "serial") }.OfType<string>()),
                usb is null ? null : $"{Attribute(usb, "idVendor")}:{Attribute(usb, "idProduct")}",
                Array.Find(stable, link => Ports.Resolve(link) == port));
        }).Where(entry => File.Exists(entry.Port))];
    }

    // Consoles have no device, and the kernel's spare ttyS ports have type 0.
    private static bool IsSerial(string terminal) =>
        (Directory.Exists(Path.Combine(terminal, "device")) && Attribute(terminal, "type") != "0")
        || Path.GetFileName(terminal).StartsWith("rfcomm", StringComparison.Ordinal);

    private static string? UsbDevice(string? folder) =>
        folder is null || Attribute(folder, "idVendor") is not null ? folder : UsbDevice(Path.GetDirectoryName(folder));

    private static string[] Entries(string folder) =>
        Directory.Exists(folder) ? [.. Directory.EnumerateFileSystemEntries(folder, "*", new EnumerationOptions()).Order(StringComparer.Ordinal)] : [];

    private static string? Attribute(string folder, string name)
    {
        try
        {
            return File.ReadAllText(Path.Combine(folder, name)).Trim();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
