using System.ComponentModel.DataAnnotations;

namespace Testbed.Procedures;

/// <summary>The calibration that schedules, receivers and the optimiser use.</summary>
internal sealed record CalibrationSettings
{
    /// <summary>The calibration file, which testbed calibrate replaces when all its steps pass; null uses the nominal table.</summary>
    [FilePath]
    public string? Path { get; init; }

    /// <summary>The script that testbed calibrate runs; its argument SCRIPT fills this in.</summary>
    public JsonObject? Script { get; init; }

    /// <summary>The age in days beyond which a calibration draws a warning.</summary>
    [Range(0.0, 36_500.0)]
    public double MaxAgeDays { get; init; } = 90;

    /// <summary>How far radio.frequencyHz may lie from the calibration's without a warning, as a share of it.</summary>
    [Range(0.0, 1.0)]
    public double FrequencyTolerance { get; init; } = 0.002;
}
