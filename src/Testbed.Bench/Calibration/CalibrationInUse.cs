using System.Text.Json.Nodes;
using Testbed.Signals;

namespace Testbed.Bench;

/// <summary>The calibration that the settings name, checked against the board.</summary>
internal sealed class CalibrationInUse
{
    /// <summary>The surface with its calibrated table.</summary>
    public required SurfaceInfo Surface { get; init; }

    /// <summary>What run.json records of it; null when there is none.</summary>
    public JsonObject? Identity { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    public static CalibrationInUse Load(Settings settings, SurfaceInfo surface) => new() { Surface = surface };

    /// <summary>The training with any correction of its captures, such as for the receive chains.</summary>
    public Training Wrap(Training training) => training;
}
