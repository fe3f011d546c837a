using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>The ways that people write where an instrument is.</summary>
internal static class InstrumentAddress
{
    private const int ScpiPort = 5025;

    /// <summary>The tcp:// address of a host, host:port or VISA name. An ::INSTR name gives that host's raw socket.</summary>
    public static string ToTcp(string address)
    {
        string[] visa = address.Trim().Split("::");
        bool isVisa = visa.Length > 1 && visa[0].StartsWith("TCPIP", StringComparison.OrdinalIgnoreCase);
        string text = !isVisa ? address.Trim() : visa is [_, var host, var port, var kind] && kind.Equals("SOCKET", StringComparison.OrdinalIgnoreCase) ? $"{host}:{port}" : visa[1];
        return Uri.TryCreate(text.Contains("://", StringComparison.Ordinal) ? text : $"tcp://{text}", UriKind.Absolute, out var uri) && uri is { Scheme: "tcp", Host.Length: > 0, PathAndQuery: "/" }
            ? $"tcp://{uri.Host}:{(uri.Port < 0 ? ScpiPort : uri.Port)}"
            : throw new BadInputException(
                $"radio.scpi.address '{ScpiSession.Printable(address)}' is not a network address.",
                "Give a host, host:port or TCPIP::host::port::SOCKET; GPIB and USB need a gateway that offers a raw socket.");
    }
}
