using System.ComponentModel.DataAnnotations;
using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>How patient the process driver is.</summary>
internal record ProcessSettings
{
    /// <summary>The wait for the program to start and answer hello, in milliseconds.</summary>
    [Range(1.0, 86_400_000.0)]
    public double StartMs { get; init; } = 30_000;

    /// <summary>The wait for any later answer, in milliseconds.</summary>
    [Range(1.0, 86_400_000.0)]
    public double TimeoutMs { get; init; } = 10_000;
}

/// <summary>A radio or meter behind a program of your own.</summary>
internal sealed record ProcessRadioSettings : ProcessSettings
{
    /// <summary>
    /// Where a program that already runs serves the protocol, such as tcp://127.0.0.1:4001, in place of
    /// radio.command.
    /// </summary>
    [DeviceAddress]
    public string? Address { get; init; }
}
