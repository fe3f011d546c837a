namespace Testbed.Bench;

/// <summary>The varactor driver.</summary>
internal sealed record VaractorSettings;
