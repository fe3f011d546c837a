using System.Text.Json.Nodes;
using Testbed.Numerics;
using Testbed.Storage;

namespace Testbed.Bench;

/// <summary>The content of progress.json, which is replaced after each step: enough to carry on with the next.</summary>
internal sealed record CalibrationProgress
{
    private const int NewestFormat = 1;
    private const string FileName = "progress.json";

    public int FormatVersion { get; init; } = NewestFormat;

    public RunStatus Status { get; init; }

    public required JsonObject Script { get; init; }

    public required JsonObject Settings { get; init; }

    /// <summary>The index of the next reading.</summary>
    public long NextIndex { get; init; }

    public IReadOnlyList<StepResult> Steps { get; init; } = [];

    /// <summary>What the finished steps found, over what was carried over from the file in use.</summary>
    public required CalibrationRecord Draft { get; init; }

    public static bool IsIn(string folder) => File.Exists(Path.Combine(folder, FileName));

    public static CalibrationProgress Read(string folder)
    {
        string path = Path.Combine(folder, FileName);
        var json = IsIn(folder) ? JsonInput.Read(path) : throw new BadInputException($"{folder} holds no calibration: it has no {FileName}.", "Give the folder that `testbed calibrate` named.");
        FormatVersions.Require(path, json, NewestFormat);
        var progress = JsonBinder.Bind<CalibrationProgress>(json, path);
        progress.Draft.Table?.Check(path);
        return progress;
    }

    public void Write(string folder) => AtomicFile.WriteText(Path.Combine(folder, FileName), JsonOutput.ToText(this, indented: false));
}
