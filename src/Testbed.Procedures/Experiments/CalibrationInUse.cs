namespace Testbed.Procedures;

/// <summary>The calibration that the settings name, checked against the board.</summary>
internal sealed class CalibrationInUse
{
    /// <summary>The surface with its calibrated table.</summary>
    public required SurfaceInfo Surface { get; init; }

    /// <summary>The table at any frequency; null where that of <see cref="Surface"/> serves all.</summary>
    public Func<double, StateTable>? TableAt { get; init; }

    /// <summary>What run.json records of it; null when there is none.</summary>
    public JsonObject? Identity { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Reasons not to trust any estimate that rests on this table.</summary>
    public IReadOnlyList<string> Doubts { get; init; } = [];

    /// <summary>The elements that do not respond, counted from 0.</summary>
    public IReadOnlyList<int> Stuck { get; init; } = [];

    /// <summary>The gain of each receive chain; empty leaves them as they are.</summary>
    public Complex[] Chains { get; init; } = [];

    public double PowerSplitError { get; init; }

    /// <summary>The surface with the record's table and residual reflection.</summary>
    public static SurfaceInfo Apply(CalibrationRecord record, SurfaceInfo surface, double? frequencyHz) =>
        surface with { Table = (record.Table?.At(frequencyHz ?? record.FrequencyHz) ?? surface.Table).WithOff(record.OffReflection?.Value ?? surface.Table.OffCoefficient) };

    /// <summary>Why the record cannot describe this surface at all; null when it can.</summary>
    public static string? Misfit(CalibrationRecord record, SurfaceInfo surface) =>
        record.Table is { } table && table.StateCount != surface.Table.States ? $"its table has {table.StateCount} states, and the board has {surface.Table.States}"
        : (record.Table?.Elements ?? record.Elements) is { } elements && elements != surface.Elements ? $"it is for {elements} elements, and the surface has {surface.Elements}"
        : record.StuckElements.Any(element => element > surface.Elements) ? $"it names a stuck element beyond the surface's {surface.Elements}"
        : null;

    /// <summary>Where the record belongs to another board or frequency; each continues "The calibration".</summary>
    public static IEnumerable<string> Mismatches(CalibrationRecord record, ExperimentSettings settings, SurfaceInfo surface, double bandHz = 0)
    {
        // A surface that was described and not opened has no serial number.
        if (record.Serial is { Length: > 0 } serial && surface.Serial.Length > 0 && serial != surface.Serial)
        {
            yield return $"is for the board '{serial}', and this is '{surface.Serial}'";
        }

        if (record.Driver is { Length: > 0 } driver && !driver.Equals(surface.Driver, StringComparison.OrdinalIgnoreCase))
        {
            yield return $"is for the driver '{driver}', and this is '{surface.Driver}'";
        }

        double? lowest = record.Table?.Rows[0].FrequencyHz ?? record.FrequencyHz, highest = record.Table?.Rows[^1].FrequencyHz ?? record.FrequencyHz;
        if (settings.FrequencyHz is { } carrier && Math.Max(lowest - carrier ?? 0, carrier - highest ?? 0) > settings.Calibration.FrequencyTolerance * carrier)
        {
            yield return $"is for {lowest / 1e6:G7}{(highest > lowest ? $" to {highest / 1e6:G7}" : "")} MHz, and the radio is at {carrier / 1e6:G7} MHz";
        }
        else if (settings.FrequencyHz is { } middle && lowest is { } from && highest is { } to && !(surface.Table.States == 2 && settings.StaticPath)
            && Math.Max(from - middle, middle - to) + (bandHz / 2) > settings.Calibration.FrequencyTolerance * middle)
        {
            // Beside a static path, any two states are as good as the true ones.
            yield return $"is for {lowest / 1e6:G7}{(highest > lowest ? $" to {highest / 1e6:G7}" : "")} MHz, and its nearest table must serve "
                + $"{(middle - (bandHz / 2)) / 1e6:G7} to {(middle + (bandHz / 2)) / 1e6:G7} MHz; calibrate over the whole band";
        }
    }

    /// <summary>The arrays that give those patterns their coefficients at each frequency; none where one table serves all.</summary>
    public ArraySet OverBand(IReadOnlyList<SurfacePattern> patterns, IReadOnlyList<double> frequenciesHz) =>
        TableAt is null ? new() : BandCoefficients.Describe(patterns, frequenciesHz.Count, f => TableAt(frequenciesHz[f]));

    /// <summary>A block as equal receive chains and a true power split would have given it.</summary>
    public CapturedBlock Corrected(CapturedBlock block, double split)
    {
        static double Ratio(double set, double real) => real > 0 ? Math.Sqrt(set / real) : 1;
        double real = TrueSplit(split);
        return new CapturedBlock(Equalised(block.Received).Scaled(Ratio(split, real)), block.Sensed?.Scaled(Ratio(1 - split, 1 - real)));
    }

    /// <summary>The share that an HRIS really reflects when it is set to <paramref name="split"/>.</summary>
    public double TrueSplit(double split) => Math.Clamp(split + PowerSplitError, 0, 1);

    /// <summary>What the receive antennas would have heard through equal chains.</summary>
    public ComplexMatrix Equalised(ComplexMatrix received) =>
        Chains.Length == 0 ? received : ComplexMatrix.Create(received.Rows, received.Columns, (m, t) => received[m, t] / Chains[m % Chains.Length]);
}
