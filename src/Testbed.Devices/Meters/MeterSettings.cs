using System.ComponentModel.DataAnnotations;
using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>The unit of a meter's numbers.</summary>
internal enum PowerUnit
{
    Dbm,
    Dbw,
    W,
    Mw,
    Uw,
    Nw,
}

/// <summary>Anything that gives a power as a line of text.</summary>
internal sealed record MeterSettings
{
    /// <summary>The meter's port or address, in any form that a board's may have; null emulates one.</summary>
    [DeviceAddress]
    public string? Address { get; init; }

    /// <summary>
    /// What to send for each reading, with LF added unless it ends in CR, LF or a raw byte; null follows a stream of
    /// lines.
    /// </summary>
    [DeviceAddress]
    public string? Query { get; init; }

    /// <summary>The rate of the serial line.</summary>
    [Range(50, 100_000_000)]
    public int Baud { get; init; } = Ports.DefaultBaud;

    /// <summary>
    /// Where the power is on a line: a column from 1, or from -1 at the end, or a name; null takes the only number.
    /// </summary>
    public string? Column { get; init; }

    /// <summary>Takes only the lines with that text in that column, as in 2=17 or ue=17.</summary>
    public string? Only { get; init; }

    /// <summary>The unit of the numbers: dbm, dbw, w, mw, uw or nw; null takes the one on the line, or dBm.</summary>
    public PowerUnit? Unit { get; init; }

    /// <summary>Whether numbers have a decimal comma.</summary>
    public bool DecimalComma { get; init; }

    /// <summary>Added to each reading, as for an attenuator, in dB.</summary>
    [Range(-300.0, 300.0)]
    public double OffsetDb { get; init; }

    /// <summary>How long the meter takes to show a change, in milliseconds; doctor measures it.</summary>
    [Range(0.0, 600_000.0)]
    public double LagMs { get; init; }

    /// <summary>The same as a number of readings, which are passed over; doctor measures it.</summary>
    [Range(0, 10_000)]
    public int LagReadings { get; init; }

    /// <summary>The lines whose mean power is one reading.</summary>
    [Range(1, 100_000)]
    public int Average { get; init; } = 1;

    /// <summary>The wait for a line with a power, in milliseconds.</summary>
    [Range(1.0, 600_000.0)]
    public double TimeoutMs { get; init; } = 3000;
}
