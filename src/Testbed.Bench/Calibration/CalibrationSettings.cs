namespace Testbed.Bench;

/// <summary>The calibration that schedules, receivers and the optimiser use.</summary>
internal sealed record CalibrationSettings;
