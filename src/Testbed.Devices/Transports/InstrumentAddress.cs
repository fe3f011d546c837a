using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>The ways that people write where an instrument is.</summary>
internal static class InstrumentAddress
{
    public static bool IsVisa(string address) =>
        address.Trim().Split("::") is [var kind, _, ..] && kind.StartsWith("TCPIP", StringComparison.OrdinalIgnoreCase);

    /// <summary>The tcp:// or vxi11:// address of a host, host:port or VISA name.</summary>
    /// <param name="address">As the user wrote it.</param>
    /// <param name="rawPort">The port of a host that is named alone.</param>
    public static string ToPort(string address, int rawPort = Vxi11Transport.RawPort)
    {
        string text = !IsVisa(address) ? address.Trim() : address.Trim().Split("::")[1..] switch
        {
            [var host, var port, var kind] when Is(kind, "SOCKET") => $"{host}:{port}",

            // We have no HiSLIP, but what has it has a raw socket too.
            [var host, var device, ..] when Is(device, "hislip") => host,
            [var host, var device, ..] when !Is(device, "INSTR") => $"vxi11://{host.Replace(',', ':')}/{device}",
            var parts => $"vxi11://{parts[0].Replace(',', ':')}/{Vxi11Transport.UsualDevice}",
        };
        _ = Uri.TryCreate(
            text.Contains("://", StringComparison.Ordinal) ? text : $"tcp://{text}", UriKind.Absolute, out var uri);
        return uri switch
        {
            { Scheme: "tcp", Host.Length: > 0, PathAndQuery: "/" } =>
                $"tcp://{uri.Host}:{(uri.Port < 0 ? rawPort : uri.Port)}",
            { Scheme: "vxi11", Host.Length: > 0 } => text,
            _ => throw new BadInputException(
                $"{ByteText.Quote(address)} is not a network address.",
                "Give a host, host:port, TCPIP::host::INSTR or TCPIP::host::port::SOCKET; GPIB and USB need a gateway."),
        };
    }

    private static bool Is(string part, string start) => part.StartsWith(start, StringComparison.OrdinalIgnoreCase);
}
