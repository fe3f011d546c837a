using System.ComponentModel.DataAnnotations;
using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>The varactor driver. All voltages are those at the diode, after any amplifier.</summary>
internal sealed record VaractorSettings
{
    public const int MostLevels = 4096;

    /// <summary>The DAC: ltc2668, ltc2600 or mcp4922.</summary>
    public DacChip Dac { get; init; }

    /// <summary>A wiring map, as a CSV file; null wires the elements to the channels in reading order.</summary>
    [FilePath]
    public string? Wiring { get; init; }

    /// <summary>The one polarisation of the wiring map to drive, with the others held at safeVolts; null drives all alike.</summary>
    public string? Polarisation { get; init; }

    /// <summary>The bias at the DAC's code 0.</summary>
    [Range(-1000.0, 1000.0)]
    public double ZeroVolts { get; init; }

    /// <summary>The bias at the DAC's full scale; a real board must state it, and an emulated one takes 20.</summary>
    [Range(-1000.0, 1000.0)]
    public double? FullScaleVolts { get; init; }

    /// <summary>The lowest bias that is ever set.</summary>
    [Range(-1000.0, 1000.0)]
    public double MinVolts { get; init; }

    /// <summary>The highest bias that is ever set; a real board must state it, and an emulated one takes 15.</summary>
    [Range(-1000.0, 1000.0)]
    public double? MaxVolts { get; init; }

    /// <summary>The bias of the safe state and of unused channels; null is the allowed one nearest 0 V.</summary>
    [Range(-1000.0, 1000.0)]
    public double? SafeVolts { get; init; }

    /// <summary>The number of states, in even steps from minVolts to maxVolts.</summary>
    [Range(2, MostLevels)]
    public int Levels { get; init; } = 16;

    /// <summary>The bias of each state, in place of even steps.</summary>
    [Range(-1000.0, 1000.0)]
    public IReadOnlyList<double>? Volts { get; init; }

    /// <summary>The highest rate of the clock line, in hertz.</summary>
    [Range(1000, 100_000_000)]
    public int ClockHz { get; init; } = 1_000_000;
}
