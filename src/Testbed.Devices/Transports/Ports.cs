using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>Opens ports by name: a serial device, or an address such as <c>tcp://host:port</c>.</summary>
internal static class Ports
{
    public const int DefaultBaud = 115200;

    /// <summary>How long a port may take no byte at all before it counts as lost.</summary>
    public static readonly TimeSpan WriteTimeout = TimeSpan.FromSeconds(5);

    /// <param name="port">A device or an address.</param>
    /// <param name="baud">The rate of a serial device.</param>
    /// <param name="portable">Whether to use System.IO.Ports even where termios would do.</param>
    /// <param name="timeout">The wait for an answer, for protocols whose requests carry one.</param>
    public static ITransport Open(string port, int baud = DefaultBaud, bool portable = false, TimeSpan? timeout = null) =>
        Address(port) switch
        {
            null => Libc.IsSupported && !portable ? TerminalTransport.Open(port, baud) : PortableTransport.Open(port, baud),
            { Scheme: "udp" } address => UdpTransport.Connect(address.IdnHost, address.Port),
            { Scheme: "http" } address => HttpTransport.Connect(address, timeout ?? WriteTimeout),
            { Scheme: "vxi11" } address => Vxi11Transport.Connect(address, timeout ?? WriteTimeout),
            var address => TcpTransport.Connect(address.IdnHost, address.Port),
        };

    /// <summary>The time of that many bytes at 8N1; none without a serial line.</summary>
    public static TimeSpan WireTime(int bytes, int? baud) => TimeSpan.FromSeconds(10.0 * bytes / baud ?? 0);

    /// <summary>One name for all the ways to write a port.</summary>
    public static string Identity(string port)
    {
        if (Address(port) is not { } address)
        {
            return OperatingSystem.IsWindows() ? port.ToUpperInvariant() : Resolve(port);
        }

        string host = address.IdnHost == "localhost" ? "127.0.0.1" : address.IdnHost;
        string place = $"{host}:{(address.Port < 0 ? Vxi11Transport.RawPort : address.Port)}";
        return address.Scheme switch
        {
            "udp" => $"udp:{place}",
            "http" => place + address.AbsolutePath,
            "vxi11" when Vxi11Transport.DeviceOf(address) is not Vxi11Transport.UsualDevice and var device =>
                $"{place}/{device}",
            _ => place,
        };
    }

    /// <summary>Reads scheme://host:port, with pyserial's socket:// or no scheme for TCP; null for a device.</summary>
    public static Uri? Address(string port)
    {
        if (string.IsNullOrWhiteSpace(port) || port.Contains('\0'))
        {
            throw new BadInputException(
                "The port has no usable name.",
                "Give one such as /dev/ttyUSB0, COM3 or tcp://host:4001, or none to emulate a board.");
        }

        bool hasScheme = port.Contains("://", StringComparison.Ordinal);
        if (!hasScheme && (!port.Contains(':') || port.AsSpan().ContainsAny('/', '\\') || port.EndsWith(':')))
        {
            return null;
        }

        return Uri.TryCreate(hasScheme ? port : $"tcp://{port}", UriKind.Absolute, out var uri)
            && uri is { Scheme: "http" or "vxi11" } or { Scheme: "tcp" or "socket" or "udp", Port: >= 0, PathAndQuery: "/" }
            && uri.IdnHost.Length is > 0 and < 255
            ? uri
            : throw new BadInputException(
                $"'{port}' is not an address that a port can have.",
                "Write tcp://host:port, udp://host:port or http://host:port/path. Serve a serial port as raw TCP, not telnet or RFC 2217.");
    }

    /// <summary>The host and port of a TCP address; null for any other port.</summary>
    public static (string Host, int Port)? NetworkAddress(string port) =>
        Address(port) is { Scheme: "tcp" or "socket" } address ? (address.IdnHost, address.Port) : null;

    /// <summary>
    /// Whether the name stays with one adapter or socket of the computer, however often it is plugged in.
    /// </summary>
    public static bool IsStable(string port) => port.StartsWith("/dev/serial/by-", StringComparison.Ordinal);

    /// <summary>The path behind any symbolic links.</summary>
    public static string Resolve(string path)
    {
        try
        {
            return File.ResolveLinkTarget(Path.GetFullPath(path), returnFinalTarget: true)?.FullName
                ?? Path.GetFullPath(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return path;
        }
    }
}
