using System.ComponentModel.DataAnnotations;
using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>How digital outputs lead to the elements.</summary>
internal record OutputSettings
{
    /// <summary>A wiring map: a CSV file, or a ready one such as openris; null wires the elements in reading order.</summary>
    [FilePath]
    public string? Wiring { get; init; }

    /// <summary>The one polarisation of the wiring map to drive, with the others held in state 0; null drives all alike.</summary>
    public string? Polarisation { get; init; }

    /// <summary>Bits an element, where no wiring map says.</summary>
    [Range(1, 16)]
    public int Bits { get; init; } = 1;

    /// <summary>Whether a bit of 1 is a low output.</summary>
    public bool ActiveLow { get; init; }
}
