using Microsoft.Extensions.Logging.Abstractions;

namespace Testbed.Bench;

/// <summary>A job started from code: what the command takes, and drivers of your own.</summary>
public sealed record ExperimentRequest
{
    /// <summary>An experiment file or the name of a ready one; null is the built-in one.</summary>
    public string? Experiment { get; init; }

    /// <summary>Assignments such as <c>snrDb=10</c>, as <c>--set</c> takes them.</summary>
    public IReadOnlyList<string> Set { get; init; } = [];

    /// <summary>The run folder; null makes a new one.</summary>
    public string? Folder { get; init; }

    /// <summary>A driver in place of <c>surface.driver</c>. The job opens and disposes of it.</summary>
    public ISurface? Surface { get; init; }

    /// <summary>A driver in place of <c>radio.driver</c>. The job opens and disposes of it.</summary>
    public IRadio? Radio { get; init; }

    /// <summary>Boards, radios and receivers that the settings may then name, like ours.</summary>
    public IReadOnlyList<Extension> Extensions { get; init; } = [];

    /// <summary>Takes the log.</summary>
    public ILogger Logger { get; init; } = NullLogger.Instance;
}
