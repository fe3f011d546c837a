namespace Testbed.Procedures;

/// <summary>
/// The steps that have finished, and what they found. A folder of format version 1 has this as progress.json in place of
/// run.json and the journal, and carries on with its first unfinished step.
/// </summary>
internal sealed record CalibrationProgress
{
    private const string FileName = "progress.json";

    public int FormatVersion { get; init; }

    public RunStatus Status { get; init; }

    public JsonObject Script { get; init; } = [];

    public JsonObject Settings { get; init; } = [];

    public long NextIndex { get; init; }

    public IReadOnlyList<StepResult> Steps { get; init; } = [];

    /// <summary>What the finished steps found, over what was carried over from the file in use.</summary>
    public required CalibrationRecord Draft { get; init; }

    public static bool IsIn(RunFolder folder) => File.Exists(folder.File(FileName));

    public static CalibrationProgress Read(RunFolder folder)
    {
        string path = folder.File(FileName);
        var json = JsonInput.Read(path);
        FormatVersions.Require(path, json, 1);
        var progress = JsonBinder.Bind<CalibrationProgress>(json, path);
        progress.Draft.Table?.Check(path);
        return progress;
    }

    public RunRecord AsRecord() => new()
    {
        Kind = "calibration",
        Status = Status,
        Started = Stamps.Now,
        Settings = JsonBinding.Merge(Settings, new JsonObject { ["calibration"] = new JsonObject { ["script"] = Script.DeepClone() } })!.AsObject(),
    };
}
