using System.ComponentModel.DataAnnotations;

namespace Testbed.Procedures;

/// <summary>What to measure, and the limits that it must meet. A script names no file and no device.</summary>
internal sealed record CalibrationScript
{
    private const int MostSteps = 100;

    private static readonly OrderedDictionary<string, Func<JsonObject, string, CalibrationStep>> Kinds = new(StringComparer.OrdinalIgnoreCase)
    {
        ["noise-floor"] = JsonBinder.Bind<NoiseFloorStep>,
        ["repeatability"] = JsonBinder.Bind<RepeatabilityStep>,
        ["settling"] = JsonBinder.Bind<SettlingStep>,
        ["stuck-elements"] = JsonBinder.Bind<StuckElementsStep>,
        ["state-table"] = JsonBinder.Bind<StateTableStep>,
        ["bias-curve"] = JsonBinder.Bind<BiasCurveStep>,
        ["off-reflection"] = JsonBinder.Bind<OffReflectionStep>,
        ["receive-chains"] = JsonBinder.Bind<ReceiveChainsStep>,
        ["power-split"] = JsonBinder.Bind<PowerSplitStep>,
        ["scattering"] = JsonBinder.Bind<ScatteringStep>,
    };

    /// <summary>A name for the reports.</summary>
    public string Name { get; init; } = "calibration";

    /// <summary>Free text.</summary>
    public string Notes { get; init; } = "";

    /// <summary>Known symbols in each reading; more average the noise.</summary>
    [Range(1, 4096)]
    public int Symbols { get; init; } = 16;

    /// <summary>Whether the steps after a failed one are skipped.</summary>
    public bool StopOnFailure { get; init; }

    /// <summary>The steps, in order; the key "step" names the kind of each.</summary>
    public required IReadOnlyList<JsonObject> Steps { get; init; }

    /// <summary>Binds and checks a script; every step gets a name of its own.</summary>
    public static (CalibrationScript Script, IReadOnlyList<CalibrationStep> Steps) Parse(JsonObject json, string source)
    {
        var script = JsonBinder.Bind<CalibrationScript>(json, source);
        if (script.Steps.Count is 0 or > MostSteps)
        {
            throw new BadInputException($"{source} has {script.Steps.Count} steps.", $"Give 1 to {MostSteps}, such as {{ \"step\": \"noise-floor\" }}.");
        }

        List<CalibrationStep> steps = [];
        foreach (var (i, given) in script.Steps.Index())
        {
            string where = $"{source}, step {i + 1}";
            string kind = given?.FirstOrDefault(entry => entry.Key.Equals("step", StringComparison.OrdinalIgnoreCase)).Value?.ToString().Trim() ?? "";
            var bind = Kinds.GetValueOrDefault(kind)
                ?? throw new BadInputException($"{where}: {(kind.Length == 0 ? "the key 'step' is missing" : $"unknown step '{TextFile.Excerpt(kind)}'")}.", Spelling.Suggest(kind, Kinds.Keys));
            var step = bind(given!, where) with { Step = kind.ToLowerInvariant() };
            string name = step.Name.Length > 0 ? step.Name : step.Step;
            steps.Add(step with { Name = steps.Exists(other => other.Name.Equals(name, StringComparison.OrdinalIgnoreCase)) ? $"{name} ({i + 1})" : name });
            CheckLimits(step, where);
        }

        return (script, steps);
    }

    private static void CheckLimits(CalibrationStep step, string where)
    {
        foreach (var (figure, limit) in step.Limits)
        {
            if (!step.FigureNames.Contains(figure, StringComparer.OrdinalIgnoreCase))
            {
                throw new BadInputException($"{where}: '{step.Step}' has no figure '{TextFile.Excerpt(figure)}' to limit.", Spelling.Suggest(figure, step.FigureNames));
            }

            if (limit is { Min: null, Max: null } || limit.Min > limit.Max)
            {
                throw new BadInputException($"{where}: the limit of '{figure}' {(limit.Min is null ? "is empty" : "can never be met")}.", "Give min, max or both, with min at most max.");
            }
        }
    }
}
