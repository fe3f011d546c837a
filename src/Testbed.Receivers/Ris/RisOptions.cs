namespace Testbed.Receivers;

/// <summary>Options of the <c>ris</c> receivers.</summary>
public sealed record RisOptions;
