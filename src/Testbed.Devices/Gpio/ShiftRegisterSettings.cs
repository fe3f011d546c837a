using System.ComponentModel.DataAnnotations;

namespace Testbed.Devices;

/// <summary>The shift-register driver.</summary>
internal sealed record ShiftRegisterSettings : OutputSettings
{
    /// <summary>The highest rate of the clock line, in hertz.</summary>
    [Range(1000, 100_000_000)]
    public int ClockHz { get; init; } = 500_000;
}
