using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Testbed.Devices;

/// <summary>Terminal settings through the kernel's own structure, which unlike the C library's never changes.</summary>
internal static unsafe class Termios
{
    private const uint Get = 0x5401, Set = 0x5402, SetAnyBaud = 0x402C542B, Flush = 0x540B, Exclusive = 0x540C, GetExclusive = 0x80045440;
    private const uint RaiseLines = 0x5416, GetSerial = 0x541E, SetSerial = 0x541F;
    private const uint EightBits = 0x30, Receive = 0x80, NoModem = 0x800, AnyBaud = 0x1000;
    private const int MinimumBytesSlot = 6, DtrAndRts = 0x2 | 0x4, SerialFlagsSlot = 4, LowLatency = 1 << 13;

    private static readonly int[] LowBauds = [0, 50, 75, 110, 134, 150, 200, 300, 600, 1200, 1800, 2400, 4800, 9600, 19200, 38400];
    private static readonly int[] HighBauds = [0, 57600, 115200, 230400, 460800, 500000, 576000, 921600, 1000000, 1152000, 1500000, 2000000, 2500000, 3000000, 3500000, 4000000];

    public static bool IsTerminal(SafeFileHandle file)
    {
        Settings settings;
        return Libc.Control(file, Get, &settings) == 0;
    }

    /// <summary>8N1 with no echo, translation or flow control. DTR stays up on closing, so boards that it resets keep their pattern.</summary>
    public static bool MakeRaw(SafeFileHandle file, int baud)
    {
        int low = Array.IndexOf(LowBauds, baud), high = Array.IndexOf(HighBauds, baud);
        uint speed = low > 0 ? (uint)low : AnyBaud | (uint)Math.Max(high, 0);
        var settings = new Settings { Control = EightBits | Receive | NoModem | speed, InputBaud = (uint)baud, OutputBaud = (uint)baud };
        settings.Characters[MinimumBytesSlot] = 1;
        return Libc.Control(file, speed == AnyBaud ? SetAnyBaud : Set, &settings) == 0;
    }

    public static void DiscardInput(SafeFileHandle file) => Libc.Control(file, Flush, null);

    /// <summary>Makes the kernel refuse other programs' opens until the port is closed.</summary>
    public static void Exclude(SafeFileHandle file) => Libc.Control(file, Exclusive, null);

    /// <summary>Whether another program did so; the kernel lets root in all the same.</summary>
    public static bool IsExcluded(SafeFileHandle file)
    {
        int excluded = 0;
        return Libc.Control(file, GetExclusive, &excluded) == 0 && excluded != 0;
    }

    /// <summary>Raises DTR and RTS, and shortens an FTDI adapter's 16 ms wait. Virtual ports refuse both, and work without.</summary>
    public static void Tune(SafeFileHandle file)
    {
        int lines = DtrAndRts;
        Libc.Control(file, RaiseLines, &lines);
        int* serial = stackalloc int[32];
        if (Libc.Control(file, GetSerial, serial) == 0)
        {
            serial[SerialFlagsSlot] |= LowLatency;
            Libc.Control(file, SetSerial, serial);
        }
    }

    // struct termios2, of which struct termios is the first 36 bytes.
    [StructLayout(LayoutKind.Explicit, Size = 44)]
    private struct Settings
    {
        [FieldOffset(8)]
        public uint Control;

        [FieldOffset(17)]
        public fixed byte Characters[19];

        [FieldOffset(36)]
        public uint InputBaud;

        [FieldOffset(40)]
        public uint OutputBaud;
    }
}
