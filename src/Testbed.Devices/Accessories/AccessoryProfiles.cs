using System.ComponentModel.DataAnnotations;

namespace Testbed.Devices;

/// <summary>How a device takes lines of text.</summary>
internal abstract record TextProfile
{
    /// <summary>The version of this format.</summary>
    [Range(1, 1)]
    public int Version { get; init; } = 1;

    /// <summary>The devices that it is for.</summary>
    public string Description { get; init; } = "";

    /// <summary>The rate of the serial line.</summary>
    [Range(50, 100_000_000)]
    public int Baud { get; init; } = Ports.DefaultBaud;

    /// <summary>Added to each command.</summary>
    public string LineEnd { get; init; } = "\n";

    /// <summary>How the line starts that answers each command; null if commands get no answer.</summary>
    public string? Expect { get; init; }

    /// <summary>A query whose answer starts with 0 when the commands before it were good, such as SYST:ERR?.</summary>
    public string? NextError { get; init; }

    /// <summary>Sent on each new connection.</summary>
    public IReadOnlyList<string> Setup { get; init; } = [];
}

/// <summary>The commands of a signal generator. They may hold {frequencyHz}, {frequencyMHz} and {powerDbm}.</summary>
internal sealed record GeneratorProfile : TextProfile
{
    /// <summary>Switches the output on.</summary>
    public required IReadOnlyList<string> On { get; init; }

    /// <summary>Switches the output off.</summary>
    public required IReadOnlyList<string> Off { get; init; }

    /// <summary>A query that is answered with 1 or ON while the output is on, and else with 0 or OFF.</summary>
    public string? IsOn { get; init; }
}

/// <summary>The commands of a turntable, and how far it may turn.</summary>
internal sealed record TurntableProfile : TextProfile
{
    /// <summary>The lowest angle that it is ever sent to.</summary>
    [Range(-3600.0, 3600.0)]
    public required double MinDeg { get; init; }

    /// <summary>The highest angle that it is ever sent to.</summary>
    [Range(-3600.0, 3600.0)]
    public required double MaxDeg { get; init; }

    /// <summary>Starts a move to the absolute position {angle}.</summary>
    public required IReadOnlyList<string> Move { get; init; }

    /// <summary>
    /// The query for the position, which is asked until the table has arrived; null trusts the answer to a move.
    /// </summary>
    public string? Position { get; init; }

    /// <summary>Where the position is on the answer: a column from 1, or a name; null takes the only number.</summary>
    public string? Column { get; init; }

    /// <summary>Halts a move.</summary>
    public IReadOnlyList<string> Stop { get; init; } = [];

    /// <summary>The table's units, such as motor steps, in one degree; negative if it counts the other way.</summary>
    [Range(-1e6, 1e6)]
    public double UnitsPerDeg { get; init; } = 1;

    /// <summary>The decimals of {angle}.</summary>
    [Range(0, 6)]
    public int Decimals { get; init; } = 2;

    /// <summary>How near to its target the table has arrived.</summary>
    [Range(0.0, 10.0)]
    public double ToleranceDeg { get; init; } = 0.1;
}
