using System.Runtime.InteropServices;

namespace Testbed.Procedures;

/// <summary>Whether this user may open a device file, asked without opening it.</summary>
internal static partial class PortAccess
{
    private const int ReadAndWrite = 6;

    public static bool IsPermitted(string path) => Access(path, ReadAndWrite) == 0;

    [LibraryImport("libc", EntryPoint = "access", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Access(string path, int mode);
}
