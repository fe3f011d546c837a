namespace Testbed.Bench;

/// <summary>The native driver.</summary>
internal sealed record NativeSettings;
