namespace Testbed.Bench;

/// <summary>The shift-register driver.</summary>
internal sealed record ShiftRegisterSettings;
