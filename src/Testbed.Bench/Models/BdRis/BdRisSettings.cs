namespace Testbed.Bench;

/// <summary>Settings of the <c>bd-ris</c> model.</summary>
internal sealed record BdRisSettings;
