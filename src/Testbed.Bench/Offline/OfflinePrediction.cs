using static System.FormattableString;

namespace Testbed.Bench;

/// <summary>The JSON that <c>predict</c> prints.</summary>
/// <param name="Patterns">Their number.</param>
/// <param name="PowerOnly">Whether the link was fitted to powers, and so gives no response.</param>
/// <param name="PowerDb">For each pattern, the mean over frequency of ‖H‖², or a meter's dBm.</param>
/// <param name="File">Where the arrays were written.</param>
/// <param name="Warnings">What to know about the files.</param>
/// <param name="Doubts">Reasons not to trust the predictions.</param>
internal sealed record Prediction(int Patterns, bool PowerOnly, double[] PowerDb, string? File, IReadOnlyList<string> Warnings, IReadOnlyList<string> Doubts)
    : IJobResult
{
    private const int MostShown = 20;

    public bool Trusted => Doubts.Count == 0;

    public IEnumerable<(string Name, string? Value)> Summary() =>
    [
        ("Patterns", $"{Patterns}"),
        ("Strongest", Invariant($"pattern {Array.IndexOf(PowerDb, PowerDb.Max()) + 1}, {PowerDb.Max():F2} dB")),
        ("Trusted", Trusted ? "as far as the model is" : "NO"),
        ("File", File),
    ];

    public IEnumerable<string[]> Table() => Patterns > MostShown
        ? []
        : PowerDb.Select((db, k) => new[] { $"{k + 1}", Invariant($"{db:F2}") }).Prepend(["Pattern", "Power (dB)"]);
}

/// <summary>What a stored link gives under other patterns, with no device.</summary>
internal static class OfflinePrediction
{
    private const int Part = 1024;

    /// <param name="settings">The board and its calibration, where the link does not remember its table.</param>
    /// <param name="path">A fit, an estimate, or the folder of a run or an optimisation.</param>
    /// <param name="patternFile">A pattern list.</param>
    /// <param name="table">The coefficients of the states.</param>
    /// <param name="output">An array file, or a .csv of patterns and powers.</param>
    /// <param name="job">The log and the cancellation.</param>
    public static Prediction Run(Settings settings, string path, string patternFile, StateTable? table, string? output, JobContext job)
    {
        if (output is not null)
        {
            PatternFiles.CheckWritable(output, StoredLink.FileOf(path));
            PatternFiles.CheckWritable(output, patternFile);
        }

        var findings = new Findings(job.Logger);
        var link = new StoredLink(settings, path, table, findings);
        if (link.HasScattering)
        {
            findings.Warn("The predictions hold under the scattering matrix S0 of the training, which a pattern list does not set.");
        }

        var patterns = new PatternStore(OfflineSurface.States(PatternList.Read(patternFile), link.Surface, settings));
        var first = link.At(0);
        var response = Response(link, patterns, job.Cancellation);
        var rows = response.AsMatrix();
        double[] powerDb = [.. Enumerable.Range(0, patterns.Count).Select(k => Decibels.FromPower((Vectors.Energy(rows.Row(k)) / link.Points) + first.Floor))];
        if (output is not null && PatternFiles.IsText(output))
        {
            string Text(int[] states) => PatternFiles.Format(new SurfacePattern(states), link.Surface);
            CsvOutput.Write(output, ["pattern", "power (dB)"], patterns.Select((states, k) => (object?[])[Text(states), powerDb[k]]));
        }
        else if (output is not null)
        {
            ArrayFile.Write(output, Arrays(powerDb, first.HasPhase ? response : null, link.FrequenciesHz));
        }

        string[] doubts = [.. link.Doubts, .. FitResult.Unfounded(first, patterns) is { } guess ? [guess] : Array.Empty<string>()];
        return new(patterns.Count, !first.HasPhase, powerDb, output, findings.Warnings, doubts);
    }

    private static ComplexArray Response(StoredLink link, PatternStore patterns, CancellationToken cancellation)
    {
        var first = link.At(0).Link;
        int entries = first.Static.Length;
        if ((long)patterns.Count * link.Points * entries > Design.MaxSamples)
        {
            throw new BadInputException($"The responses of {patterns.Count:N0} patterns would pass 2 GB.", "Split the list.");
        }

        var response = new ComplexArray(patterns.Count, link.Points, entries / first.Streams, first.Streams);
        foreach (var (number, part) in patterns.Chunk(Part).Index())
        {
            for (int point = 0; point < link.Points; point++)
            {
                cancellation.ThrowIfCancellationRequested();
                var channels = link.At(point).Channels(part);
                for (int k = 0; k < part.Length; k++)
                {
                    channels.Row(k).CopyTo(response.Data.AsSpan(((((number * Part) + k) * link.Points) + point) * entries));
                }
            }
        }

        return response;
    }

    private static ArraySet Arrays(double[] powerDb, ComplexArray? response, ComplexArray? frequenciesHz)
    {
        var arrays = new ArraySet { ["powerDb"] = ComplexArray.FromReal(powerDb) };
        if (response is not null)
        {
            arrays["response"] = response;
        }

        if (response is not null && frequenciesHz is not null)
        {
            arrays["frequency"] = frequenciesHz;
        }

        return arrays;
    }
}
