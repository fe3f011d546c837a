namespace Testbed.Bench;

/// <summary>What testbed sweep varies.</summary>
internal sealed record SweepSettings;
