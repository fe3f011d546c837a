namespace Testbed.Bench;

/// <summary>What is wrong with the simulated radio.</summary>
internal sealed record ImpairmentSettings;
