using System.ComponentModel.DataAnnotations;

namespace Testbed.Bench;

/// <summary>The board and its emulator.</summary>
internal sealed record SurfaceSettings
{
    /// <summary>The driver.</summary>
    public string Driver { get; init; } = "native";

    /// <summary>The port of a real board; null emulates one.</summary>
    public string? Port { get; init; }

    /// <summary>Bits an element of an emulated board.</summary>
    [Range(1, 16)]
    public int Bits { get; init; } = 16;

    /// <summary>The wait between latching a pattern and sending a block, in milliseconds.</summary>
    [Range(0.0, 60_000.0)]
    public double SettleTimeMs { get; init; }
}
