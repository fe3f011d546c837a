using System.Security.Cryptography;
using System.Text;

namespace Testbed.Bench;

/// <summary>Reads the calibration that the settings name, and checks it against the bench.</summary>
internal static class CalibrationLoader
{
    public static CalibrationInUse Load(Settings settings, SurfaceInfo surface)
    {
        if (settings.Calibration.Path is not { Length: > 0 } path)
        {
            return new() { Surface = surface, Doubts = WithoutTable(surface) };
        }

        string text = Path.Exists(path) ? TextFile.Read(path) : throw new BadInputException($"The calibration file {path} does not exist.", "Make it with `testbed calibrate`, or set calibration.path to null.");
        var record = CalibrationRecord.Parse(text, path);
        if (CalibrationInUse.Misfit(record, surface) is { } misfit)
        {
            throw new BadInputException($"The calibration {path} cannot be used: {misfit}.", "Name this board's calibration, or set calibration.path to null.");
        }

        double bandHz = settings.Radio.Waveform.SubcarriersHz() is [var lowest, .., var highest] ? highest - lowest : RadioDriver.TraitsOf(settings).SweepSpanHz;
        return new()
        {
            Surface = CalibrationInUse.Apply(record, surface, settings.Radio.FrequencyHz),
            TableAt = record.Table is { } table && table.Rows[^1].FrequencyHz > table.Rows[0].FrequencyHz && settings.Radio.FrequencyHz is not null
                ? hz => CalibrationInUse.Apply(record, surface, hz).Table
                : null,
            Identity = JsonOutput.ToNode(new { path, Sha256 = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text))), record.Created, record.Serial, record.FrequencyHz, record.Source }).AsObject(),
            Warnings = [.. CalibrationInUse.Mismatches(record, settings, surface, bandHz).Concat(Cautions(record, settings)).Select(warning => $"The calibration {Path.GetFileName(path)} {warning}.")],
            Doubts = record.Table is null ? WithoutTable(surface) : [],
            Stuck = [.. record.StuckElements.Select(element => element - 1)],
            Chains = record.ReceiveChains.Count == settings.ReceiveAntennas ? [.. record.ReceiveChains.Select(chain => chain.Value)] : [],
            PowerSplitError = surface.SensingChains > 0 ? record.PowerSplitError ?? 0 : 0,
        };
    }

    // Any two states can be estimated without knowing them.
    private static string[] WithoutTable(SurfaceInfo surface) => surface is { PhasesAreUnknown: true, Table.States: > 2 }
        ? [$"The phases of a {surface.Driver} board are unknown until they are measured. Run `testbed calibrate varactor --save FILE` and set calibration.path, or give surface.phasesDeg."]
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

        if (!settings.StaticPath && MeasurementModel.Named(settings.Model).TakesStaticPath(settings) && (record.StuckElements.Count > 0 || record.Table?.Origin is "nominal" or "circle"))
        {
            yield return $"has {(record.StuckElements.Count > 0 ? "stuck elements, which act" : "a table whose offset is assumed, and an error in that acts")} as a static path; set staticPath to true";
        }
    }
}
