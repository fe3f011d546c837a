using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>Opens ports by name: a serial device, or <c>tcp://host:port</c> for one that ser2net or the like serves.</summary>
internal static class Ports
{
    public const int DefaultBaud = 115200;

    /// <summary>How long a port may take no byte at all before it counts as lost.</summary>
    public static readonly TimeSpan WriteTimeout = TimeSpan.FromSeconds(5);

    /// <param name="port">A device or an address.</param>
    /// <param name="baud">The rate of a serial device.</param>
    /// <param name="portable">Whether to use System.IO.Ports even where termios would do.</param>
    public static ITransport Open(string port, int baud = DefaultBaud, bool portable = false) =>
        NetworkAddress(port) is var (host, number) ? TcpTransport.Connect(host, number)
        : Libc.IsSupported && !portable ? TerminalTransport.Open(port, baud)
        : PortableTransport.Open(port, baud);

    /// <summary>The time of that many bytes at 8N1; none without a serial line.</summary>
    public static TimeSpan WireTime(int bytes, int? baud) => TimeSpan.FromSeconds(10.0 * bytes / baud ?? 0);

    /// <summary>One name for all the ways to write a port.</summary>
    public static string Identity(string port) => NetworkAddress(port) is var (host, number)
        ? $"{(host == "localhost" ? "127.0.0.1" : host)}:{number}"
        : OperatingSystem.IsWindows() ? port.ToUpperInvariant() : Resolve(port);

    /// <summary>Reads tcp://host:port, pyserial's socket://host:port, or host:port; null for a device.</summary>
    public static (string Host, int Port)? NetworkAddress(string port)
    {
        if (string.IsNullOrWhiteSpace(port) || port.Contains('\0'))
        {
            throw new BadInputException("The port has no usable name.", "Give one such as /dev/ttyUSB0, COM3 or tcp://host:4001, or none to emulate a board.");
        }

        bool hasScheme = port.Contains("://", StringComparison.Ordinal);
        if (!hasScheme && (!port.Contains(':') || port.AsSpan().ContainsAny('/', '\\') || port.EndsWith(':')))
        {
            return null;
        }

        return Uri.TryCreate(hasScheme ? port : $"tcp://{port}", UriKind.Absolute, out var uri) && uri is { Scheme: "tcp" or "socket", Port: >= 0, IdnHost.Length: > 0 and < 255, PathAndQuery: "/" }
            ? (uri.IdnHost, uri.Port)
            : throw new BadInputException($"'{port}' is not an address that a port can have.", "Write tcp://host:port, and serve the port as raw TCP, not telnet or RFC 2217.");
    }

    /// <summary>The path behind any symbolic links.</summary>
    public static string Resolve(string path)
    {
        try
        {
            return File.ResolveLinkTarget(Path.GetFullPath(path), returnFinalTarget: true)?.FullName ?? Path.GetFullPath(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return path;
        }
    }
}
