namespace Testbed.Bench;

/// <summary>What testbed optimize aims for.</summary>
internal sealed record OptimizeSettings;
