using System.Diagnostics;

namespace Testbed.Bench;

/// <summary>Adds the shards of one sweep up to the whole.</summary>
internal static class SweepMerge
{
    public static SweepResult Run(IReadOnlyList<RunFolder> folders, RunFolder output, JobContext job)
    {
        var clock = Stopwatch.StartNew();
        var shards = folders.Select(folder => (Folder: folder, State: SweepState.Read(folder))).OrderBy(shard => shard.State.Shard).ToList();
        var (home, first) = shards[0];
        var settings = first.ReadSettings();
        var points = SweepPoint.All(settings, first.BaseFolder);
        foreach (var (folder, state) in shards)
        {
            string? difference = state.Shards != first.Shards ? $"it is one of {state.Shards} shards, not of {first.Shards}"
                : state.ProgramVersion != first.ProgramVersion ? $"Testbed {state.ProgramVersion} made it, not {first.ProgramVersion}"
                : state.Difference(settings);
            if (difference is not null)
            {
                throw new BadInputException($"{folder.Root} does not match {home.Root}: {difference}.", "Merge only the shards of one sweep.");
            }

            state.RequireShape(points, folder);
            if (state.Points.Any(point => point.Done != state.Share(settings.Sweep.Trials)))
            {
                throw new BadInputException($"The shard in {folder.Root} is not finished.", $"Carry on with: testbed resume {folder.Root}");
            }
        }

        RequireEachOnce(shards, first.Shards);
        if (SweepState.IsIn(output))
        {
            throw new BadInputException($"{output.Root} already holds a sweep, which is never overwritten.", $"Choose another --out, or finish that one with: testbed resume {output.Root}");
        }

        using var claim = SweepRun.Claim(output);
        var whole = first with { Shard = 0, Shards = 1, Points = [.. Enumerable.Range(0, points.Count).Select(i => Sum([.. shards.Select(shard => shard.State.Points[i])]))] };
        whole.Write(output);
        return SweepRun.Publish(settings, points, whole, output, clock.Elapsed, job);
    }

    private static void RequireEachOnce(List<(RunFolder Folder, SweepState State)> shards, int count)
    {
        if (shards.GroupBy(shard => shard.State.Shard).FirstOrDefault(group => group.Count() > 1) is { } repeated)
        {
            throw new BadInputException($"Shard {repeated.Key}/{count} is repeated: {string.Join(" and ", repeated.Select(shard => shard.Folder.Root))}.", "Give each shard once.");
        }

        if (shards.Count < count)
        {
            int[] missing = [.. Enumerable.Range(0, count).Except(shards.Select(shard => shard.State.Shard)).Take(20)];
            throw new BadInputException($"Of {count} shards, these are missing: {string.Join(", ", missing)}.", $"Run the sweep with --shard {missing[0]}/{count}, and give its folder too.");
        }
    }

    private static PointState Sum(PointState[] parts) => new()
    {
        Done = parts.Sum(part => part.Done),
        Rows = [.. Enumerable.Range(0, parts[0].Rows.Count).Select(i =>
        {
            var sum = new RowState();
            foreach (var row in parts.Select(part => part.Rows[i]))
            {
                sum.Refusal ??= row.Refusal;
                foreach (var (name, tally) in row.Tallies)
                {
                    sum.Of(name).Add(tally.Count, tally.Sum, tally.SumOfSquares);
                }
            }

            return sum;
        })],
    };
}
