using System.IO.Hashing;
using System.Text;

namespace Testbed.Devices;

/// <summary>
/// Keeps other processes of this machine off a device, also while it is unplugged or behind TCP.
/// The system releases it when its owner dies.
/// </summary>
internal sealed class DeviceLock : IDisposable
{
    private readonly FileStream? _file;

    private DeviceLock(FileStream? file) => _file = file;

    /// <param name="identity">The one name of the device.</param>
    /// <param name="name">What the user called it.</param>
    public static DeviceLock Take(string identity, string name)
    {
        // Not TMPDIR, which differs between users and batch jobs.
        string folder = OperatingSystem.IsWindows() ? Path.GetTempPath() : "/tmp";
        string path = Path.Combine(folder, $"testbed-{XxHash64.HashToUInt64(Encoding.UTF8.GetBytes(identity)):x16}.lock");
        return new(Hold(path, FileMode.OpenOrCreate, FileOptions.DeleteOnClose, name) ?? Hold(path, FileMode.Open, FileOptions.None, name));
    }

    public void Dispose() => _file?.Dispose();

    // Null when the file is another user's to create, or the folder is read-only; a serial port's own lock still holds then.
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
