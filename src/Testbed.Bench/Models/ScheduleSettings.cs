namespace Testbed.Bench;

/// <summary>The patterns and the code that are played.</summary>
internal sealed record ScheduleSettings;
