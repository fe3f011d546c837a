namespace Testbed.Procedures;

internal enum StepStatus
{
    Planned,
    Passed,
    Failed,
    Skipped,
}

/// <summary>How one step of a script ended.</summary>
internal sealed record StepResult
{
    public string Name { get; init; } = "";

    public string Step { get; init; } = "";

    public StepStatus Status { get; init; }

    public long Readings { get; init; }

    /// <summary>The time taken; in a dry run, the least that a real board would take.</summary>
    public double Seconds { get; init; }

    public IReadOnlyDictionary<string, double> Figures { get; init; } = new Dictionary<string, double>();

    public IReadOnlyDictionary<string, FigureLimit> Limits { get; init; } = new Dictionary<string, FigureLimit>();

    public IReadOnlyList<string> Failures { get; init; } = [];

    public IReadOnlyList<string> Notes { get; init; } = [];

    public IReadOnlyList<StepTrace> Traces { get; init; } = [];
}

/// <summary>The content of a calibration's result.json, and of the JSON that <c>calibrate</c> prints.</summary>
internal sealed record CalibrationResult : IJobResult
{
    public string Name { get; init; } = "";

    /// <summary>Whether every step that ran met its limits; null in a dry run.</summary>
    public bool? Passed { get; init; }

    public string? Folder { get; init; }

    /// <summary>The calibration file that was written; null unless it passed.</summary>
    public string? File { get; init; }

    public DeviceIdentity? Surface { get; init; }

    public DeviceIdentity? Radio { get; init; }

    /// <summary>Counted from 1, in reading order.</summary>
    public IReadOnlyList<int> StuckElements { get; init; } = [];

    public IReadOnlyList<StepResult> Steps { get; init; } = [];

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Each failure with the name of its step (exit code 4).</summary>
    public IReadOnlyList<string> Doubts { get; init; } = [];

    public IEnumerable<(string Name, string? Value)> Summary() =>
    [
        .. Steps.SelectMany(step => step.Notes.Select(note => (step.Name, (string?)note))),
        ("Board", Surface?.ToString()),
        ("Radio", Radio?.ToString()),
        ("Passed", Passed switch { true => "yes", false => "NO; no calibration file was changed", null => "not run; the times are the least on a real board" }),
        ("Calibration", File),
        ("Folder", Folder),
    ];

    public IEnumerable<string[]> Table()
    {
        static string Figures(StepResult step) => string.Join('\n', step.Status == StepStatus.Planned
            ? step.Limits.Select(limit => $"{limit.Key}: {limit.Value}")
            : step.Figures.Select(f => $"{f.Key} {f.Value:G4}{(step.Limits.TryGetValue(f.Key, out var limit) ? $" ({limit})" : "")}"));

        return Steps
            .Select(step => (string[])[step.Name, step.Status == StepStatus.Failed ? "FAILED" : JsonShape.EnumName(step.Status), $"{step.Readings}", $"{step.Seconds:F2}", Figures(step)])
            .Prepend(["Step", "Result", "Readings", "Seconds", Passed is null ? "Limits" : "Figures"]);
    }
}
