namespace Testbed.Bench;

/// <summary>A network or spectrum analyser.</summary>
internal sealed record ScpiSettings;
