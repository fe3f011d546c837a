using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>Why a port cannot be opened, in the same words for every transport.</summary>
internal static class PortFaults
{
    public static DeviceFaultException Missing(string port)
    {
        string[] present = [.. PortList.Find().Select(p => p.Port)];
        string hint = present.Length == 0 ? "`testbed surface ports` finds no serial port here" : $"`testbed surface ports` finds {string.Join(", ", present)}";
        return new($"The port {port} does not exist.", $"Check the name, and that the board is plugged in and powered; {hint}.");
    }

    public static DeviceFaultException Busy(string port) =>
        new($"The port {port} is busy: it is in use by another program.", "Close the other run, terminal or script that holds it, then try again.");

    public static DeviceFaultException Denied(string port) =>
        new($"Permission to open the port {port} is denied.", "Join the group that owns it (on Debian: `sudo usermod -aG dialout $USER`), then log in again.");

    public static DeviceFaultException Unusable(string port, string reason) =>
        new($"The port {port} cannot be opened: {reason.TrimEnd('.')}.", "Name the board's serial port; `testbed surface ports` lists them.");
}
