using static System.FormattableString;

namespace Testbed.Procedures;

/// <summary>The JSON that <c>fit</c> prints. docs/fit.md explains each key.</summary>
internal sealed record FitResult : FittedResult, IJobResult
{
    // Beyond this share a fit predicts little better than the readings' mean does.
    private const double MostUnexplained = 0.5;
    private const int MostNamed = 12;

    public string? File { get; init; }

    public int Readings { get; init; }

    /// <summary>The number of different patterns.</summary>
    public int Patterns { get; init; }

    /// <summary>The readings that chose the model before they too were fitted.</summary>
    public int HeldOut { get; init; }

    public bool PowerOnly { get; init; }

    /// <summary>The responses over frequency that the readings were reduced to; null where they were not.</summary>
    public int? PooledRank { get; init; }

    public int Elements { get; init; }

    /// <summary>The elements or groups that the readings tell apart.</summary>
    public int FreeElements { get; init; }

    /// <summary>The elements that never change, counted from 1.</summary>
    public IReadOnlyList<int> UnchangedElements { get; init; } = [];

    public static FitResult Of(LogFit log, LinkReadings readings, ExperimentSettings settings)
    {
        var fit = log.Fit;
        int[] unchanged = [.. (fit.Ties?.Held ?? []).Select(n => n + 1)];
        string[] doubts = [.. DoubtsAbout(log)];
        var result = new FitResult
        {
            Trusted = doubts.Length == 0,
            Checked = true,
            CheckNmseDb = Decibels.FromPower(fit.Unexplained),
            Readings = readings.Count,
            Patterns = log.Patterns,
            HeldOut = log.HeldOut,
            PowerOnly = !fit.HasPhase,
            PooledRank = log.PooledRank,
            Elements = fit.Link.Elements,
            FreeElements = log.FreeElements,
            UnchangedElements = unchanged,
            Warnings = [.. WarningsAbout(log, unchanged)],
            Doubts = doubts,
        };
        return With(result, fit, settings, readings.Surface);
    }

    /// <summary>What to say of patterns that a fit's readings could not show; null if there are none.</summary>
    public static string? Unfounded(LinkFit fit, IEnumerable<int[]> patterns) =>
        fit.Ties is { } ties && patterns.Count(states => !ties.Keep(states).AsSpan().SequenceEqual(states)) is > 0 and var count
            ? $"{count} of the patterns part elements that always switched together in the readings, or change one that never did, "
                + "so their predictions are guesses. Fit readings in which those elements switch by themselves."
            : null;

    public IEnumerable<(string Name, string? Value)> Summary() =>
    [
        ("Readings", $"{Readings} of {(PowerOnly ? "power" : "the channel")}, under {Patterns} patterns; {HeldOut} held out to choose the model"),
        ("Elements", FreeElements == Elements ? $"{Elements}" : $"{Elements}, which count as {FreeElements}"),
        .. ModelRows(),
        ("Trusted", Trusted ? "yes" : "NO"),
        ("File", File),
    ];

    private static IEnumerable<string> WarningsAbout(LogFit log, int[] unchanged)
    {
        if (unchanged.Length > 0)
        {
            string names = string.Join(", ", unchanged.Take(MostNamed)) + (unchanged.Length > MostNamed ? $" and {unchanged.Length - MostNamed} more" : "");
            yield return $"Nothing is known of the elements that never change in the readings, and they keep their state: {names}.";
        }

        if (log.Fit.Ties is { AnyTogether: true })
        {
            yield return $"Elements that always switch together count as one, so the {log.Fit.Link.Elements - unchanged.Length} count as {log.FreeElements}.";
        }
    }

    private static IEnumerable<string> DoubtsAbout(LogFit log)
    {
        // Waves need no more readings than held-out ones bear out.
        int unknowns = (log.Fit.HasPhase ? 1 : 2) * log.FreeElements, enough = (log.Fit.HasPhase ? 2 : 4) * unknowns;
        bool few = log.Patterns < (log.Fit.HasPhase ? 1 : 1.5) * unknowns;
        if (few && (log.Fit.Unexplained > MostUnexplained || log.Fit.Kind == LinkKind.Linear || log.HeldOut < 6))
        {
            yield return $"{log.Patterns} different patterns cannot determine {unknowns} unknowns. Read {enough} or more random patterns.";
        }
        else if (log.Fit.Unexplained > MostUnexplained)
        {
            yield return Invariant($"The fit misses {Math.Min(log.Fit.Unexplained, 1):P0} of the variation of readings that it had not seen. ")
                + "Take more readings, check that each belongs to its pattern, and keep the room still.";
        }
    }
}
