namespace Testbed.Bench;

/// <summary>Writes the trials of a simulated sweep, so that any program can decode the very same ones.</summary>
internal static class TrialExport
{
    private const int FormatVersion = 1, MostValues = 1 << 22;

    public static void RequireSimulated(Settings settings, string baseFolder)
    {
        if (SweepRun.OnBench(settings, SweepPoint.All(settings, baseFolder)))
        {
            throw new BadInputException("Only simulated trials can be exported; those on the bench are not kept.", "Leave --export out, and keep captures with `testbed run`.");
        }
    }

    /// <summary>Draws the trials of a finished sweep again, into files under trials/ that trials.csv lists.</summary>
    public static void Write(Settings settings, RunFolder folder, JobContext job)
    {
        var state = SweepState.Read(folder);
        settings = settings with { Schedule = state.ReadSettings().Schedule };
        var points = SweepPoint.All(settings, state.BaseFolder);
        int trials = state.Share(settings.Sweep.Trials);
        List<object?[]> files = [];
        foreach (var (p, point) in points.Index().Where(at => trials > 0 && state.Points[at.Index].Rows.Any(row => row.Refusal is null)))
        {
            var source = new TrialSource(point.Settings);
            long Index(int trial) => state.Shard + ((long)trial * state.Shards);
            var (first, second) = (Arrays(source, Index(0)), Arrays(source, Index(1)));
            string[] varying = [.. first.Names.Where(name => IsOfOneTrial(name) || !first[name].Data.AsSpan().SequenceEqual(second[name].Data))];
            int size = Math.Max(1, MostValues / varying.Sum(name => first[name].Data.Length));
            for (int start = 0; start < trials; start += size)
            {
                int count = Math.Min(size, trials - start), offset = start;
                string file = FormattableString.Invariant($"trials/point{p + 1}-{(start / size) + 1}.{JsonShape.EnumName(settings.Sweep.Format)}");
                ArrayFile.Write(folder.File(file), first.With(Stacked(first, varying, count, i =>
                {
                    job.Cancellation.ThrowIfCancellationRequested();
                    job.Progress(new JobProgress("Exporting", ((long)p * trials) + offset + i + 1, (long)points.Count * trials));
                    return Arrays(source, Index(offset + i));
                })));
                files.Add([file, .. point.Case is { } name ? [name] : Array.Empty<string>(), .. point.Values.Select(Cell), count]);
            }
        }

        string[] labels = [.. settings.Sweep.Cases.Count > 0 ? ["case"] : Array.Empty<string>(), .. SweepPoint.Keys(settings)];
        CsvOutput.Write(folder.File("trials.csv"), ["file", .. labels, "trials"], files);
    }

    private static object Cell(string value) => double.IsFinite(SweepTable.Number(value)) ? SweepTable.Number(value) : value;

    private static bool IsOfOneTrial(string name) => name.StartsWith('Y') || name.StartsWith("true", StringComparison.Ordinal) || name is "trial" or "noiseVariance";

    private static ArraySet Arrays(TrialSource source, long index)
    {
        var trial = source.Draw(PointTrials.SeedOf(source.Settings.Seed, index));
        var points = source.Design.Constellation.Points;
        var arrays = trial.Blocks.With(new ArraySet
        {
            ["formatVersion"] = ComplexArray.FromWhole([FormatVersion]),
            ["points"] = new([.. points], points.Count),
            ["trial"] = ComplexArray.FromReal([index]).Reshape(),
            ["noiseVariance"] = ComplexArray.FromReal([trial.NoiseVariance]).Reshape(),
        });
        if (source.Settings.StaticPath)
        {
            arrays[ReceiverSet.StaticPathFlag] = ComplexArray.FromWhole([1]);
        }

        foreach (string name in trial.Truth.Names)
        {
            arrays[$"true{char.ToUpperInvariant(name[0])}{name[1..]}"] = trial.Truth[name];
        }

        return arrays;
    }

    // The trial is the last index, as MATLAB would have it.
    private static ArraySet Stacked(ArraySet like, string[] names, int count, Func<int, ArraySet> trial)
    {
        var stack = new ArraySet();
        Array.ForEach(names, name => stack[name] = new ComplexArray([.. like[name].Shape, count]) { Kind = like[name].Kind });
        for (int i = 0; i < count; i++)
        {
            var one = trial(i);
            foreach (var (from, to) in names.Select(name => (one[name].Data, stack[name].Data)))
            {
                for (int j = 0; j < from.Length; j++)
                {
                    to[(j * count) + i] = from[j];
                }
            }
        }

        return stack;
    }
}
