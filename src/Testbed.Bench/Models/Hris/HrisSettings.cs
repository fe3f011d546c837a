namespace Testbed.Bench;

/// <summary>Settings of the <c>hris</c> model.</summary>
internal sealed record HrisSettings;
