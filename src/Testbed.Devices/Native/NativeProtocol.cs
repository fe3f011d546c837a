namespace Testbed.Devices;

/// <summary>The commands of firmware-protocol/README.md.</summary>
internal enum NativeCommand : byte
{
    Hello = 0x01,
    Open = 0x02,
    Status = 0x03,
    Write = 0x04,
    Latch = 0x05,
    Read = 0x06,
    Safe = 0x07,
    Watchdog = 0x08,
    Clear = 0x10,
    Store = 0x11,
    Play = 0x12,
    Step = 0x13,
    Halt = 0x14,
    Sensed = 0x20,
}

/// <summary>The first byte of every answer.</summary>
internal enum NativeResult : byte
{
    Ok,
    NoSession,
    Unsupported,
    BadLength,
    BadValue,
    BadPattern,
    NoRoom,
    WrongState,
    HardwareFault,
}

/// <summary>Why a board holds the pattern that it does.</summary>
internal enum LatchCause : byte
{
    Boot,
    Command,
    Safe,
    Watchdog,
    Schedule,
}

/// <summary>The optional parts of the protocol.</summary>
[Flags]
internal enum NativeFeatures : uint
{
    None = 0,
    Off = 1,
    Scattering = 2,
    Timer = 4,
    Trigger = 8,
    Sync = 16,
}

/// <summary>How a hybrid surface sends its samples.</summary>
[Flags]
internal enum SampleFormats : uint
{
    None = 0,
    Int16 = 1,
    Float64 = 2,
}

/// <summary>The fixed numbers of the protocol.</summary>
internal static class NativeProtocol
{
    public const string Driver = "native";
    public const byte Version = 1;
    public const int MinPayload = 64;
    public const int MaxPayload = 4096;
    public const int MaxElements = 65536;

    /// <summary>The largest pattern image or block of sensed samples that the host will hold.</summary>
    public const int MaxTransferBytes = 256 << 20;

    /// <summary>What precedes the data in the answer to READ: the result, the latch count and the image's length.</summary>
    public const int ReadHeader = 9;

    /// <summary>What precedes the data in the answer to SENSED: the result, the capture count, the sample count and the exponent.</summary>
    public const int SensedHeader = 13;

    /// <summary>What a stored pattern takes beyond its image.</summary>
    public const int StoreOverhead = 4;

    public static string Name(this NativeCommand command) => command.ToString().ToUpperInvariant();
}
