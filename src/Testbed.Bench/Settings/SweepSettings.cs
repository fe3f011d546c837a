using System.ComponentModel.DataAnnotations;

namespace Testbed.Bench;

internal enum ArrayFormat
{
    Npz,
    Mat,
}

/// <summary>What testbed sweep varies.</summary>
internal sealed record SweepSettings
{
    /// <summary>Lists of values by dotted key; every combination is a point, and the first key is the plots' horizontal axis.</summary>
    public IReadOnlyDictionary<string, JsonNode> Vary { get; init; } = new Dictionary<string, JsonNode>();

    /// <summary>Named sets of settings that change together, each swept in turn; the values of vary go on top.</summary>
    public IReadOnlyDictionary<string, JsonObject> Cases { get; init; } = new Dictionary<string, JsonObject>();

    /// <summary>The receivers, which all see the same trials; empty takes the experiment's one. A case may set its own.</summary>
    public IReadOnlyList<string> Receivers { get; init; } = [];

    /// <summary>Trials at each point.</summary>
    [Range(1, int.MaxValue)]
    public int Trials { get; init; } = 100;

    /// <summary>Whether to add the model's bounds and the fit that is told the symbols. A case may set its own.</summary>
    public bool Bounds { get; init; }

    /// <summary>Whether each trial also plays check.blocks fresh patterns, as a run does.</summary>
    public bool Check { get; init; }

    /// <summary>Whether trials go through the bench's drivers, one at a time; null does so unless the bench is wholly simulated.</summary>
    public bool? Bench { get; init; }

    /// <summary>Threads of the simulator; null is one a core. Results do not depend on it.</summary>
    [Range(1, 1024)]
    public int? Threads { get; init; }

    /// <summary>The array file written beside sweep.csv.</summary>
    public ArrayFormat Format { get; init; }

    /// <summary>Further arguments of sbatch, such as --partition=short or --time=30.</summary>
    public IReadOnlyList<string> SlurmOptions { get; init; } = [];
}
