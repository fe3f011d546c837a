namespace Testbed.Bench;

/// <summary>The radio or instrument.</summary>
internal sealed record RadioSettings
{
    /// <summary>The driver.</summary>
    public string Driver { get; init; } = "simulated";

    /// <summary>The folder of a measured channel, for the replay radio.</summary>
    public string? Path { get; init; }

    /// <summary>The carrier frequency.</summary>
    public double? FrequencyHz { get; init; }
}
