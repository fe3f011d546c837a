namespace Testbed.Bench;

/// <summary>Drift tracking from interleaved reference patterns.</summary>
internal sealed record TrackingSettings;
