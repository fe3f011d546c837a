namespace Testbed.Receivers;

/// <summary>Options of the <c>hris</c> receivers.</summary>
public sealed record HrisOptions;
