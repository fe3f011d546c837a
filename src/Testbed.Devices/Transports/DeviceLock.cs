using System.IO.Hashing;
using System.Net.Sockets;
using System.Text;

namespace Testbed.Devices;

/// <summary>
/// Keeps other processes of this machine off a device, also while it is unplugged or behind TCP.
/// The system releases it when its owner dies.
/// </summary>
internal sealed class DeviceLock : IDisposable
{
    private readonly FileStream? _file;
    private readonly Socket? _socket;

    private DeviceLock(FileStream? file, Socket? socket) => (_file, _socket) = (file, socket);

    /// <param name="identity">The one name of the device.</param>
    /// <param name="name">What the user called it.</param>
    public static DeviceLock Take(string identity, string name)
    {
        // Not TMPDIR, which differs between users and batch jobs.
        string folder = OperatingSystem.IsWindows() ? Path.GetTempPath() : "/tmp";
        string key = KeyOf(identity), path = Path.Combine(folder, $"{key}.lock");
        var file = Hold(path, FileMode.OpenOrCreate, FileOptions.DeleteOnClose, name)
            ?? Hold(path, FileMode.Open, FileOptions.None, name);
        try
        {
            return new(file, OperatingSystem.IsLinux() ? Bind(key, name) : null);
        }
        catch
        {
            file?.Dispose();
            throw;
        }
    }

    public static string KeyOf(string identity) => $"testbed-{XxHash64.HashToUInt64(Encoding.UTF8.GetBytes(identity)):x16}";

    public void Dispose()
    {
        _socket?.Dispose();
        _file?.Dispose();
    }

    // A service under systemd has a /tmp of its own, but shares the names of abstract sockets. This one never listens.
    private static Socket? Bind(string key, string name)
    {
        // A child process that is just being started holds a released name a little longer.
        for (var patience = Deadline.After(TimeSpan.FromMilliseconds(300)); ; Thread.Sleep(10))
        {
            Socket? socket = null;
            try
            {
                socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
                socket.Bind(new UnixDomainSocketEndPoint($"\0{key}"));
                return socket;
            }
            catch (SocketException error)
            {
                socket?.Dispose();
                if (error.SocketErrorCode != SocketError.AddressAlreadyInUse)
                {
                    return null;
                }

                if (patience.HasPassed)
                {
                    throw PortFaults.Busy(name);
                }
            }
        }
    }

    // Null when the file is another user's to create, or the folder is read-only; a serial port's own lock still
    // holds then.
    private static FileStream? Hold(string path, FileMode mode, FileOptions options, string name)
    {
        const int SharingViolation = unchecked((int)0x80070020), WouldBlockOnBsd = 35;
        try
        {
            return new FileStream(path, mode, FileAccess.Read, FileShare.None, bufferSize: 0, options);
        }
        catch (IOException error) when (error.HResult is Libc.WouldBlock or WouldBlockOnBsd or SharingViolation)
        {
            throw PortFaults.Busy(name);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
