namespace Testbed.Bench;

/// <summary>The pulse shape, rates and synchronisation of a sample-level radio.</summary>
internal sealed record WaveformSettings;
