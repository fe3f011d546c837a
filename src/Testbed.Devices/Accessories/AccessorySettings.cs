using System.ComponentModel.DataAnnotations;
using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>A signal generator, which is on only while a job measures.</summary>
internal sealed record GeneratorSettings
{
    /// <summary>Its port, address or VISA name, or "emulated"; null is no generator.</summary>
    [DeviceAddress]
    public string? Address { get; init; }

    /// <summary>Its commands: a profile's file; null takes the ready one for SCPI.</summary>
    [FilePath]
    [DeviceAddress]
    public string? Profile { get; init; }

    /// <summary>Its frequency; null takes radio.frequencyHz.</summary>
    [Range(1.0, 1e13)]
    public double? FrequencyHz { get; init; }

    /// <summary>Its output power, which an emulated meter hears too.</summary>
    [Range(-150.0, 40.0)]
    public double PowerDbm { get; init; } = -20;

    /// <summary>The wait for an answer, in milliseconds.</summary>
    [Range(1.0, 600_000.0)]
    public double TimeoutMs { get; init; } = 3000;
}

/// <summary>A turntable, which measure steps over angles.</summary>
internal sealed record TurntableSettings
{
    /// <summary>Its port, address or VISA name, or "emulated"; null is no turntable.</summary>
    [DeviceAddress]
    public string? Address { get; init; }

    /// <summary>Its commands and limits: a profile's file; null takes the emulated table's.</summary>
    [FilePath]
    [DeviceAddress]
    public string? Profile { get; init; }

    /// <summary>Raises the profile's lowest angle; it cannot lower it.</summary>
    [Range(-3600.0, 3600.0)]
    public double? MinDeg { get; init; }

    /// <summary>Lowers the profile's highest angle; it cannot raise it.</summary>
    [Range(-3600.0, 3600.0)]
    public double? MaxDeg { get; init; }

    /// <summary>The wait after it has arrived, for it to stop swinging, in milliseconds.</summary>
    [Range(0.0, 600_000.0)]
    public double SettleTimeMs { get; init; }

    /// <summary>The longest that a move may take, in milliseconds.</summary>
    [Range(1.0, 3_600_000.0)]
    public double MoveMs { get; init; } = 120_000;

    /// <summary>The wait for an answer, in milliseconds.</summary>
    [Range(1.0, 600_000.0)]
    public double TimeoutMs { get; init; } = 3000;
}
