using System.ComponentModel.DataAnnotations;

namespace Testbed.Devices;

/// <summary>How a hybrid surface sends what it sensed.</summary>
internal enum SensedFormat
{
    /// <summary>Doubles.</summary>
    Exact,

    /// <summary>16-bit integers with one exponent a block.</summary>
    Compact,
}

/// <summary>The native driver.</summary>
internal sealed record NativeSettings
{
    /// <summary>Where a board offers both, sensed samples come as doubles (exact) or in a quarter of the bytes (compact).</summary>
    public SensedFormat Samples { get; init; }

    /// <summary>The longest payload that an emulated board takes, in bytes; a real board states its own.</summary>
    [Range(NativeProtocol.MinPayload, NativeProtocol.MaxPayload)]
    public int PayloadBytes { get; init; } = NativeProtocol.MaxPayload;

    /// <summary>The schedule memory of an emulated board, in bytes; a real board states its own.</summary>
    [Range(0, NativeProtocol.MaxTransferBytes)]
    public int ScheduleBytes { get; init; } = 16 << 20;
}
