namespace Testbed.Bench;

/// <summary>Settings of the <c>ris</c> model.</summary>
internal sealed record RisSettings;
