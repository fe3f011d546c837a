using System.Text.Json.Serialization;

namespace Testbed.Bench;

/// <summary>One job of the service: the content of job.json, and what the API says of it.</summary>
internal sealed record JobRecord
{
    public const int NewestFormat = 1;

    public int FormatVersion { get; init; } = NewestFormat;

    /// <summary>Also the name of its folder.</summary>
    public string Id { get; init; } = "";

    /// <summary>run, measurement, lease, calibration, optimization, codebook, checkup or sweep; unknown for a folder that cannot be read.</summary>
    public string Kind { get; init; } = "run";

    public string Name { get; init; } = "";

    public RunStatus Status { get; init; }

    public string Submitted { get; init; } = "";

    public string? Started { get; init; }

    public string? Finished { get; init; }

    /// <summary>How often the job was started.</summary>
    public int Attempts { get; init; }

    /// <summary>Of a job that is done: false where the command would exit with 4.</summary>
    public bool? Trusted { get; init; }

    /// <summary>Of a run or an optimisation that is done: whether it was tested on readings that it had not seen.</summary>
    public bool? Checked { get; init; }

    public string? Error { get; init; }

    /// <summary>The end of the error that says what to do, where it has one.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Cure { get; init; }

    /// <summary>Of a job that failed: what its command would exit with, 2 for bad input and 3 for a device fault.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? ExitCode { get; init; }

    /// <summary>Of a running job; never stored.</summary>
    public ProgressReport? Progress { get; init; }

    /// <summary>The content of result.json, when one job is asked for; never stored here.</summary>
    public JsonObject? Result { get; init; }

    /// <summary>The files of its folder, when one job is asked for; never stored.</summary>
    public IReadOnlyList<string>? Files { get; init; }

    /// <summary>The numbers of its result by dotted key, when jobs are compared; never stored.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public JsonObject? Figures { get; init; }

    /// <summary>Those of its settings that differ among the jobs that are compared; never stored.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public JsonObject? Settings { get; init; }
}

internal sealed record ProgressReport
{
    public string Id { get; init; } = "";

    public string Stage { get; init; } = "";

    public long Done { get; init; }

    public long Total { get; init; }

    /// <summary>Of an optimisation: what it has expected so far.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<ExpectedGain>? Gains { get; init; }
}

/// <summary>The gain over random patterns that a search expected after that many readings.</summary>
internal sealed record ExpectedGain(long Readings, double GainDb);
