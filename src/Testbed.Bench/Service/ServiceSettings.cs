namespace Testbed.Bench;

/// <summary>The hosted service.</summary>
internal sealed record ServiceSettings;
