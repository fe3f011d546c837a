using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using Testbed.Numerics;
using Testbed.Signals;
using Testbed.Storage;

namespace Testbed.Bench;

/// <summary>The calibration that the settings name, checked against the board.</summary>
internal sealed class CalibrationInUse
{
    /// <summary>The surface with its calibrated table.</summary>
    public required SurfaceInfo Surface { get; init; }

    /// <summary>What run.json records of it; null when there is none.</summary>
    public JsonObject? Identity { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Reasons not to trust any estimate that rests on this table.</summary>
    public IReadOnlyList<string> Doubts { get; private init; } = [];

    /// <summary>The elements that do not respond, counted from 0.</summary>
    public IReadOnlyList<int> Stuck { get; private init; } = [];

    private Complex[] Chains { get; init; } = [];

    private double PowerSplitError { get; init; }

    public static CalibrationInUse Load(Settings settings, SurfaceInfo surface)
    {
        if (settings.Calibration.Path is not { Length: > 0 } path)
        {
            return new() { Surface = surface, Doubts = WithoutTable(settings, surface) };
        }

        string text = Path.Exists(path) ? TextFile.Read(path) : throw new BadInputException($"The calibration file {path} does not exist.", "Make it with `testbed calibrate`, or set calibration.path to null.");
        var record = CalibrationRecord.Parse(text, path);
        if (Misfit(record, surface) is { } misfit)
        {
            throw new BadInputException($"The calibration {path} cannot be used: {misfit}.", "Name this board's calibration, or set calibration.path to null.");
        }

        return new()
        {
            Surface = Apply(record, surface, settings.Radio.FrequencyHz),
            Identity = JsonOutput.ToNode(new { path, Sha256 = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text))), record.Created, record.Serial, record.FrequencyHz, record.Source }).AsObject(),
            Warnings = [.. Mismatches(record, settings, surface).Concat(Cautions(record, settings)).Select(warning => $"The calibration {Path.GetFileName(path)} {warning}.")],
            Doubts = record.Table is null ? WithoutTable(settings, surface) : [],
            Stuck = [.. record.StuckElements.Select(element => element - 1)],
            Chains = record.ReceiveChains.Count == settings.ReceiveAntennas ? [.. record.ReceiveChains.Select(chain => chain.Value)] : [],
            PowerSplitError = surface.SensingChains > 0 ? record.PowerSplitError ?? 0 : 0,
        };
    }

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
    public static IEnumerable<string> Mismatches(CalibrationRecord record, Settings settings, SurfaceInfo surface)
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
        if (settings.Radio.FrequencyHz is { } carrier && Math.Max(lowest - carrier ?? 0, carrier - highest ?? 0) > settings.Calibration.FrequencyTolerance * carrier)
        {
            yield return $"is for {lowest / 1e6:G7}{(highest > lowest ? $" to {highest / 1e6:G7}" : "")} MHz, and the radio is at {carrier / 1e6:G7} MHz";
        }
    }

    /// <summary>The training with any correction of its captures, such as for the receive chains.</summary>
    public Training Wrap(Training training) => Chains.Length == 0 && PowerSplitError == 0 ? training : new CorrectedTraining(training, this);

    /// <summary>The share that an HRIS really reflects when it is set to <paramref name="split"/>.</summary>
    public double TrueSplit(double split) => Math.Clamp(split + PowerSplitError, 0, 1);

    /// <summary>What the receive antennas would have heard through equal chains.</summary>
    public ComplexMatrix Equalised(ComplexMatrix received) =>
        Chains.Length == 0 ? received : ComplexMatrix.Create(received.Rows, received.Columns, (m, t) => received[m, t] / Chains[m % Chains.Length]);

    // Any two states can be estimated without knowing them, but a varactor's nominal phases are only placeholders.
    private static string[] WithoutTable(Settings settings, SurfaceInfo surface) => surface is { Driver: "varactor", Table.States: > 2 } && settings.Surface.PhasesDeg is null
        ? ["The phases of a varactor board are unknown until they are measured. Run `testbed calibrate varactor --save FILE` and set calibration.path, or give surface.phasesDeg."]
        : [];

    private static IEnumerable<string> Cautions(CalibrationRecord record, Settings settings)
    {
        if ((DateTimeOffset.UtcNow - (record.Table?.Created ?? record.Created)).TotalDays is var age && age > settings.Calibration.MaxAgeDays)
        {
            yield return $"is {age:F0} days old, beyond calibration.maxAgeDays; calibrate again";
        }

        if (record.Simulated && !SurfaceRig.IsEmulated(settings.Surface))
        {
            yield return "was made on a simulated bench, and this board is on a port";
        }

        if ((settings.Radio.FrequencyHz ?? record.FrequencyHz) is null && record.Table?.Rows[^1].FrequencyHz > record.Table?.Rows[0].FrequencyHz)
        {
            yield return $"covers several frequencies, and radio.frequencyHz is not set; {record.Table.RowsAt(null)[0].FrequencyHz / 1e6:G7} MHz is used";
        }

        if (record.SettleTimeMs > settings.Surface.SettleTimeMs)
        {
            yield return $"found a settling time of {record.SettleTimeMs:G3} ms; raise surface.settleTimeMs from {settings.Surface.SettleTimeMs:G3}";
        }

        if (record.ReceiveChains.Count > 0 && record.ReceiveChains.Count != settings.ReceiveAntennas)
        {
            yield return $"has {record.ReceiveChains.Count} receive chains, and the experiment has {settings.ReceiveAntennas}; they are not corrected";
        }

        if (!settings.StaticPath && settings.Model is "ris" or "bd-ris" && settings.Ris.OffBlocks is null or 0 && (record.StuckElements.Count > 0 || record.Table?.Origin is "nominal" or "circle"))
        {
            yield return $"has {(record.StuckElements.Count > 0 ? "stuck elements, which act" : "a table whose offset is assumed, and an error in that acts")} as a static path; set staticPath to true";
        }
    }

    private sealed class CorrectedTraining(Training inner, CalibrationInUse calibration) : Training
    {
        public override int BlockCount => inner.BlockCount;

        public override IReadOnlyList<SymbolLayout> Symbols => inner.Symbols;

        public override SurfacePattern Pattern(int block) => inner.Pattern(block);

        public override int Frame(int block) => inner.Frame(block);

        public override ComplexMatrix Transmit(int block, ArraySet symbols) => inner.Transmit(block, symbols);

        public override ArraySet Assemble(IReadOnlyList<CapturedBlock> captures) => inner.Assemble([.. captures.Select((capture, block) =>
        {
            double set = calibration.PowerSplitError == 0 ? 1 : inner.Pattern(block).PowerSplit, real = calibration.TrueSplit(set);
            return new CapturedBlock(calibration.Equalised(capture.Received).Scaled(Ratio(set, real)), capture.Sensed?.Scaled(Ratio(1 - set, 1 - real)));
        })]);

        private static double Ratio(double set, double real) => real > 0 ? Math.Sqrt(set / real) : 1;
    }
}
