namespace Testbed.Bench;

/// <summary>A value that <c>setup</c> needs for the setting <paramref name="Key"/>, from a flag or by asking.</summary>
internal sealed record SetupQuestion(string Flag, string Key, string Prompt)
{
    public static SetupQuestion Port { get; } = new("--port", "surface.port", "The board's port, or tcp://host:port") { OffersPorts = true };

    public static SetupQuestion Frequency { get; } = new("--frequency", "radio.frequencyHz", "The frequency in hertz, such as 5.5e9");

    public static SetupQuestion Antennas { get; } = new("--antennas", "receiveAntennas", "The number of receive antennas") { Default = "1" };

    /// <summary>What no answer stands for; empty leaves the setting alone, and null means that an answer is needed.</summary>
    public string? Default { get; init; }

    public bool OffersPorts { get; init; }
}

/// <summary>A kind of board or instrument that <c>setup</c> offers, with the assignments that it always needs.</summary>
internal sealed record SetupChoice(string Name, string Description, string[] Fixed, params SetupQuestion[] Questions);

/// <summary>A driver that <c>setup</c> can describe.</summary>
internal interface ISetUp : IEntry
{
    IEnumerable<SetupChoice> Choices { get; }
}
