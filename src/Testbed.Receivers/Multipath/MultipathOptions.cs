namespace Testbed.Receivers;

/// <summary>Options of the <c>multipath</c> receivers.</summary>
public sealed record MultipathOptions;
