namespace Testbed.Bench;

/// <summary>Settings of the <c>multipath</c> model.</summary>
internal sealed record MultipathSettings;
