namespace Testbed.Bench;

/// <summary>Settings of the <c>multiuser</c> model.</summary>
internal sealed record MultiuserSettings;
