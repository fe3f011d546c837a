using System.Diagnostics;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Testbed.Devices;

/// <summary>Ends a child, and what that started, when it is disposed or when this process dies in any way.</summary>
internal sealed partial class Leash : IDisposable
{
    // The guard learns of our death by the end of its input, and then gives the child a second to notice the same.
    private const string Guard =
        "trap '' INT HUP TERM; read -r child || exit; read -r now || sleep 1; kill -s KILL -- \"$child\" 2>/dev/null";
    private static readonly string? NewSession = Array.Find(["/usr/bin/setsid", "/bin/setsid"], File.Exists);
    private readonly Process? _guard;
    private readonly SafeFileHandle? _job;

    public Leash()
    {
        if (OperatingSystem.IsWindows())
        {
            // JOBOBJECT_EXTENDED_LIMIT_INFORMATION, with only "kill on close" set.
            const int ExtendedLimits = 9, FlagsSlot = 4, KillOnClose = 0x2000;
            Span<int> limits = new int[Environment.Is64BitProcess ? 36 : 28];
            limits[FlagsSlot] = KillOnClose;
            _job = CreateJobObjectW(0, 0);
            SetInformationJobObject(_job, ExtendedLimits, limits, 4 * limits.Length);
        }
        else
        {
            var start = Apart(["/bin/sh", "-c", Guard]);
            start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
            _guard = Process.Start(start)!;
        }
    }

    /// <summary>
    /// Starts in a session of its own, where it can, so that Ctrl+C leaves it alive to make its device safe.
    /// </summary>
    public static ProcessStartInfo Apart(string[] words) =>
        NewSession is null ? new(words[0], words[1..]) : new(NewSession, ["--", .. words]);

    public void Hold(Process child)
    {
        if (_job is not null)
        {
            AssignProcessToJobObject(_job, child.SafeHandle);
        }

        // A minus names the whole process group.
        _guard?.StandardInput.WriteLine($"{(NewSession is null ? "" : "-")}{child.Id}");
    }

    public void Dispose()
    {
        _job?.Dispose();
        try
        {
            _guard?.StandardInput.WriteLine();
            _guard?.StandardInput.Close();
            _guard?.WaitForExit(TimeSpan.FromSeconds(5));
        }
        catch (IOException)
        {
            // Someone has ended the guard already.
        }

        _guard?.Dispose();
    }

    [LibraryImport("kernel32")]
    private static partial SafeFileHandle CreateJobObjectW(nint attributes, nint name);

    [LibraryImport("kernel32")]
    private static partial int SetInformationJobObject(SafeFileHandle job, int kind, Span<int> information, int bytes);

    [LibraryImport("kernel32")]
    private static partial int AssignProcessToJobObject(SafeFileHandle job, SafeProcessHandle process);
}
