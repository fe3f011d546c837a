namespace Testbed.Receivers;

/// <summary>Options of the <c>multiuser</c> receivers.</summary>
public sealed record MultiuserOptions;
