using System.ComponentModel.DataAnnotations;
using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>A software radio behind SoapySDR.</summary>
internal sealed record SoapySettings
{
    /// <summary>SoapySDR's arguments, which must name the driver, such as driver=uhd,type=b200 or driver=lime.</summary>
    [DeviceAddress]
    public string? Device { get; init; }

    /// <summary>The file of the one SoapySDR module to load; null loads all that are installed. An experiment cannot set it.</summary>
    [DeviceAddress]
    public string? Module { get; init; }

    /// <summary>Lets the driver look for the device on the network; an experiment cannot set it.</summary>
    [DeviceAddress]
    public bool SearchNetwork { get; init; }

    /// <summary>The transmitter.</summary>
    public SoapySide Transmit { get; init; } = new();

    /// <summary>The receiver.</summary>
    public SoapySide Receive { get; init; } = new();

    /// <summary>The source of the reference clock, such as external; null leaves the device's own choice.</summary>
    public string? ClockSource { get; init; }

    /// <summary>Sends bursts at set times where the device has a clock; false sends a stream all the same.</summary>
    public bool TimedBursts { get; init; } = true;

    /// <summary>How long before its time a burst is handed over, in milliseconds; null chooses by the device.</summary>
    [Range(0.1, 10_000.0)]
    public double? LeadMs { get; init; }

    /// <summary>The longest time that samples may take from the transmitter to the receiver, in milliseconds.</summary>
    [Range(1.0, 60_000.0)]
    public double MaxDelayMs { get; init; } = 200;

    /// <summary>The silence after which the device counts as dead, in milliseconds.</summary>
    [Range(100, 600_000)]
    public int TimeoutMs { get; init; } = 5000;
}

/// <summary>One direction of a software radio.</summary>
internal sealed record SoapySide
{
    /// <summary>The overall gain in dB; null is the lowest for the transmitter, and half-way for the receiver.</summary>
    [Range(-200.0, 200.0)]
    public double? GainDb { get; init; }

    /// <summary>The connector, by the device's name for it, such as RX2; null leaves the device's own choice.</summary>
    public string? Antenna { get; init; }

    /// <summary>The device's channel for each antenna, counted from 0; null takes the first ones.</summary>
    public IReadOnlyList<int>? Channels { get; init; }

    /// <summary>The width of the analogue filter; null leaves the device's own choice.</summary>
    [Range(1e3, 1e10)]
    public double? BandwidthHz { get; init; }

    /// <summary>The driver's arguments for the stream, such as bufflen=4096.</summary>
    public string? StreamArguments { get; init; }
}
