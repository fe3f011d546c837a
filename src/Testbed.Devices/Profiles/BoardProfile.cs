using System.ComponentModel.DataAnnotations;
using System.Text.Json.Nodes;

namespace Testbed.Devices;

/// <summary>How states travel in a command.</summary>
internal enum StateEncoding
{
    /// <summary>A decimal number an element.</summary>
    Digits,

    /// <summary>Each element's bits, as the characters 0 and 1.</summary>
    Bits,

    /// <summary>A byte an element.</summary>
    Bytes,

    /// <summary>All bits, as raw bytes.</summary>
    Packed,

    /// <summary>Those bytes, as hex digits.</summary>
    Hex,
}

internal enum BitOrder
{
    Msb,
    Lsb,
}

/// <summary>A board with a protocol of its own, as its JSON file describes it.</summary>
internal sealed record BoardProfile
{
    /// <summary>The version of this format.</summary>
    [Range(1, 1)]
    public int Version { get; init; } = 1;

    /// <summary>The board that it is for.</summary>
    public string Description { get; init; } = "";

    /// <summary>Rows of elements; a wiring file gives them too.</summary>
    [Range(1, 65536)]
    public int? Rows { get; init; }

    /// <summary>Columns of elements; a wiring file gives them too.</summary>
    [Range(1, 65536)]
    public int? Columns { get; init; }

    /// <summary>The number of states of an element; 2 if it is left out.</summary>
    [Range(2, 65536)]
    public int? States { get; init; }

    /// <summary>The number of stored beams of a board that takes {index}.</summary>
    [Range(2, 65536)]
    public int? Beams { get; init; }

    /// <summary>The number that the board gives its first stored beam.</summary>
    [Range(0, 65535)]
    public int FirstBeam { get; init; }

    /// <summary>
    /// The command. {states} is the pattern, {states:1-64} a part of it, {index} a stored beam, and {0x7E} one raw
    /// byte.
    /// </summary>
    public required string Send { get; init; }

    /// <summary>Further commands for each pattern, each answered like the first.</summary>
    public IReadOnlyList<string> Then { get; init; } = [];

    /// <summary>How states travel: digits, bits, bytes, packed or hex.</summary>
    public StateEncoding Encoding { get; init; }

    /// <summary>What stands between elements as digits or bits, or between bytes as hex.</summary>
    public string Separator { get; init; } = "";

    /// <summary>With msb, the first element is the top bit of the first byte; with lsb, the lowest.</summary>
    public BitOrder BitOrder { get; init; }

    /// <summary>The number that is sent for each state, such as [1, 0] or [-1, 1]; none sends the state itself.</summary>
    public IReadOnlyList<int> Values { get; init; } = [];

    /// <summary>
    /// The elements, counted from 1, in the order in which they are sent, with 0 for an unused place; or a wiring
    /// file.
    /// </summary>
    public JsonNode? Order { get; init; }

    /// <summary>How a good answer starts; null for a board that gives none.</summary>
    public string? Expect { get; init; }

    /// <summary>How a bad answer starts.</summary>
    public string? Reject { get; init; }

    /// <summary>
    /// The wait after each command, and after its answer if there is one; by default 10 ms with no answer, and else
    /// none.
    /// </summary>
    [Range(0.0, 60_000.0)]
    public double? WaitMs { get; init; }

    /// <summary>The command that asks for the pattern, with which surface.verify checks it.</summary>
    public string? ReadBack { get; init; }

    /// <summary>How the answer to that starts, with {states} or {index}.</summary>
    public string? ReadBackExpect { get; init; }

    /// <summary>Sent once on each new connection; any answer is discarded.</summary>
    public string? Start { get; init; }

    /// <summary>
    /// The wait on a new connection, for a reset or a greeting; by default 2000 on a serial port with no answer to
    /// wait for.
    /// </summary>
    [Range(0.0, 60_000.0)]
    public double? OpenWaitMs { get; init; }

    /// <summary>Whether each command needs a connection of its own, since the board's server hangs up after one.</summary>
    public bool HangsUp { get; init; }

    /// <summary>The rate of the serial line, unless surface.baud is changed from its default.</summary>
    [Range(50, 100_000_000)]
    public int? Baud { get; init; }
}
