using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace Testbed.Storage;

internal enum RunStatus
{
    Queued,
    Running,
    Done,
    Failed,
    Cancelled,
    Interrupted,
}

/// <summary>Which device took part.</summary>
internal sealed record DeviceIdentity
{
    public string Driver { get; init; } = "";

    /// <summary>The serial number, make or address.</summary>
    public string Identity { get; init; } = "";

    public string? Firmware { get; init; }

    /// <summary>Whether a model stood in for the device.</summary>
    public bool Simulated { get; init; }

    /// <summary>A radio's carrier, or the middle of its sweep, where it is stated.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? FrequencyHz { get; init; }

    public override string ToString() =>
        $"{Driver} ({Identity}{(Simulated && !$"{Driver}{Identity}".Contains("simulated", StringComparison.Ordinal) ? ", simulated" : "")})"
        + (FrequencyHz is { } hz ? FormattableString.Invariant($" at {hz / 1e9:G9} GHz") : "");
}

/// <summary>The content of run.json: enough to repeat or resume the job.</summary>
internal sealed record RunRecord
{
    public const int NewestFormat = 2;

    public int FormatVersion { get; init; } = NewestFormat;

    /// <summary>The procedure; version 1 knew only runs.</summary>
    public string Kind { get; init; } = "run";

    public RunStatus Status { get; init; }

    public string ProgramVersion { get; init; } = "";

    public long Seed { get; init; }

    /// <summary>ISO 8601, in UTC.</summary>
    public string Started { get; init; } = "";

    /// <summary>When the run was taken up again.</summary>
    public IReadOnlyList<string> Resumed { get; init; } = [];

    public string? Finished { get; init; }

    /// <summary>Why the run stopped early.</summary>
    public string? Error { get; init; }

    public DeviceIdentity Surface { get; init; } = new();

    public DeviceIdentity Radio { get; init; } = new();

    /// <summary>Which calibration was used; null for the nominal table.</summary>
    public JsonObject? Calibration { get; init; }

    /// <summary>A hash of every pattern and symbol, which a resumed run must match.</summary>
    public string Fingerprint { get; init; } = "";

    /// <summary>What earlier attempts noticed, kept for the result.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    public IReadOnlyList<string> Doubts { get; init; } = [];

    /// <summary>Every setting, resolved.</summary>
    public JsonObject Settings { get; init; } = [];
}
