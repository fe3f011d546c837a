using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Testbed.Devices;

/// <summary>The Linux calls behind serial ports. The numbers are the same on x64 and arm64.</summary>
internal static unsafe partial class Libc
{
    /// <summary>O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC.</summary>
    public const int TerminalFlags = 0x2 | 0x100 | 0x800 | 0x80000;

    public const int NotPermitted = 1, NoEntry = 2, Interrupted = 4, WouldBlock = 11, AccessDenied = 13, Busy = 16;
    public const int LockNow = 2 | 4, Unlock = 8;
    public const short Readable = 1, Writable = 4;

    public static bool IsSupported => OperatingSystem.IsLinux() && RuntimeInformation.ProcessArchitecture is Architecture.X64 or Architecture.Arm64;

    public static int Error => Marshal.GetLastPInvokeError();

    public static string ErrorText => Marshal.GetLastPInvokeErrorMessage();

    /// <summary>Waits for an event or a hang-up; false when the time is up.</summary>
    public static bool Wait(SafeFileHandle file, short events, TimeSpan timeout)
    {
        var deadline = Deadline.After(timeout);
        while (true)
        {
            // ppoll, since poll's milliseconds are too coarse to pace an emulated wire.
            var (seconds, ticks) = Math.DivRem(deadline.Remaining.Ticks, TimeSpan.TicksPerSecond);
            var time = new TimeSpec(seconds, ticks * TimeSpan.NanosecondsPerTick);
            var request = new PollRequest((int)file.DangerousGetHandle(), events, 0);
            int ready = Poll(&request, 1, &time, null);
            if (ready >= 0 || Error != Interrupted)
            {
                return ready >= 0 ? ready > 0 : throw new IOException(ErrorText);
            }
        }
    }

    [LibraryImport("libc", EntryPoint = "open", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "read", SetLastError = true)]
    public static partial nint Read(SafeFileHandle file, Span<byte> buffer, nint count);

    [LibraryImport("libc", EntryPoint = "write", SetLastError = true)]
    public static partial nint Write(SafeFileHandle file, ReadOnlySpan<byte> bytes, nint count);

    [LibraryImport("libc", EntryPoint = "ioctl", SetLastError = true)]
    public static partial int Control(SafeFileHandle file, nuint request, void* argument);

    [LibraryImport("libc", EntryPoint = "flock", SetLastError = true)]
    public static partial int Lock(SafeFileHandle file, int operation);

    [LibraryImport("libc", EntryPoint = "posix_openpt", SetLastError = true)]
    public static partial int OpenPseudoTerminal(int flags);

    [LibraryImport("libc", EntryPoint = "unlockpt", SetLastError = true)]
    public static partial int UnlockPseudoTerminal(SafeFileHandle master);

    [LibraryImport("libc", EntryPoint = "ptsname_r")]
    public static partial int NamePseudoTerminal(SafeFileHandle master, Span<byte> name, nint size);

    [LibraryImport("libc", EntryPoint = "ppoll", SetLastError = true)]
    private static partial int Poll(PollRequest* requests, nuint count, TimeSpec* timeout, void* signals);

    private readonly record struct PollRequest(int File, short Events, short Happened);

    private readonly record struct TimeSpec(long Seconds, long Nanoseconds);
}
