namespace Testbed.Receivers;

/// <summary>Whether a receiver can work with a schedule as the board applies it.</summary>
internal static class RisIdentifiability
{
    // Beyond these sizes Ψ is not factored, and only the test at a random channel decides.
    private const int MaxFactored = 1100;
    private const long MaxBuilt = 1 << 22;
    private const double PoorCondition = 30;

    public static Identifiability Of(RisProblem problem, string receiver, bool withConditionNumber)
    {
        List<Condition> conditions = [];
        if (receiver == "e-tals")
        {
            int offRank = problem.OffCode is { } code ? new GramSpectrum(code.Gram()).Rank : 0;
            conditions.Add(new($"blocks with the surface off, Yd and Wd, with Wd of rank L ({offRank} of {problem.Shape.Streams})", offRank == problem.Shape.Streams, "Set ris.offBlocks to L or more, or use the receiver 'auto'."));
            problem = problem.WithoutStatic();
        }

        var shape = problem.Shape;
        var schedule = problem.Operator(problem.HasStatic);
        bool unstructured = receiver == "pilot-ls", known = unstructured || receiver == "pilot-bals" || (receiver == "auto" && problem.HasSymbols);
        int columns = shape.Streams * (shape.Elements + (problem.HasStatic ? 1 : 0)), least = LeastBlocks(problem);
        string more = $"Use more blocks; K = {least} allows an orthogonal schedule.";
        conditions.AddRange(Necessary(problem, schedule, known, unstructured, more));

        var (rank, condition) = Spectrum(problem, schedule, columns, withConditionNumber);
        if (rank != columns && conditions.All(c => c.Holds))
        {
            conditions.Add(new(
                $"a schedule under which no two channels give the same blocks (W ⋄ S has rank {(rank is null ? "at most " : "")}{rank ?? Math.Min(shape.Length, columns)} of {columns})",
                IsUnique(shape, schedule, known, unstructured),
                shape.Blocks < least ? more : "Use patterns and a code whose columns differ more, such as those of schedule.kind 'auto'."));
        }

        List<string> warnings = [];
        if (rank < columns || shape.Length < columns)
        {
            warnings.Add($"W ⋄ S has fewer independent rows than its {columns} columns, so the fit is iterative, leans on the symbols to tell the streams apart, and is less accurate. K = {least} allows an orthogonal schedule.");
        }
        else if (condition > PoorCondition)
        {
            warnings.Add(FormattableString.Invariant($"The schedule's condition number is {condition:F0}, so it amplifies noise. Use schedule.kind 'auto' with K = {least}, or more blocks."));
        }

        return new Identifiability(conditions)
        {
            Warnings = warnings,
            LeastBlocks = schedule.IsOrthogonal ? Math.Min(least, shape.Blocks) : least,
            Rank = rank,
            FullRank = columns,
            ConditionNumber = condition,
        };
    }

    private static IEnumerable<Condition> Necessary(RisProblem problem, ScheduleOperator schedule, bool known, bool unstructured, string more)
    {
        var shape = problem.Shape;
        long m = shape.Antennas, t = shape.Symbols, k = shape.Blocks, n = shape.Elements, l = shape.Streams, i = shape.Frames;
        int silent = Enumerable.Range(0, shape.Streams).FirstOrDefault(stream => !(Vectors.Energy(problem.Code.Column(stream)) > 0), -1);
        if (silent >= 0)
        {
            yield return new($"a code for every transmit antenna (column {silent} of W is zero)", false, "Leave that column out of W.");
        }
        else if (n > 1 && problem.Rows.Period() == 1)
        {
            yield return new("patterns that change from block to block (all rows are equal)", false, "Play a schedule, or use the receiver 'cascaded-krf', which estimates the channel under one pattern.");
        }
        else if (schedule.BlindElement is { } blind)
        {
            yield return problem.HasStatic
                ? new($"every element to change, or it cannot be told from the static path (element {blind + 1}, counted from 1, does not)", false, "Design the schedule with staticPath set, which leaves out the constant column; or decode without a static path.")
                : new($"every element to reflect in some block (element {blind + 1}, counted from 1, never does)", false, "Switch it on in some block, or leave its column out.");
        }

        string frames = i > 1 ? "·I" : "";
        yield return new($"T·K{frames} ≥ N ({t * k * i} ≥ {n})", t * k * i >= n, more);
        yield return new($"T·K·M ≥ L·N ({t * k * m} ≥ {l * n})", t * k * m >= l * n, more);
        if (!known)
        {
            yield return new($"M·K{frames} ≥ L ({m * k * i} ≥ {l})", m * k * i >= l, more);
        }

        // A block has rank L at most, so symbols beyond L say nothing more about the channel.
        long rank = Math.Min(t, l), heard = m * i * shape.Length * rank;
        long unknowns = (unstructured ? m * i * l * n : shape.ChannelUnknowns) + (problem.HasStatic ? shape.Rows : 0) + (known ? 0 : (rank - 1) * l);
        yield return new($"M·K{frames}·min(T,L) ≥ the unknowns ({heard} ≥ {unknowns})", heard >= unknowns, more);
    }

    private static int LeastBlocks(RisProblem problem)
    {
        var rows = problem.Rows;
        Complex[] first = [.. rows[0]], second = [.. first];
        bool twoLevel = rows.Count > 2;
        foreach (int k in rows.Witnesses(rows.Count).TakeWhile(_ => twoLevel))
        {
            var row = rows[k];
            for (int n = 0; n < row.Length; n++)
            {
                second[n] = second[n] == first[n] ? row[n] : second[n];
                twoLevel &= row[n] == first[n] || row[n] == second[n];
            }
        }

        // A board with two states needs a Hadamard order, with a column to spare unless they are opposite.
        bool spare = problem.Options.StaticPath || (twoLevel && first.Where((a, n) => a != second[n] && (a + second[n]).Power() > 1e-12 * a.Power()).Any());
        int columns = rows.Elements + (spare ? 1 : 0);
        return problem.Shape.Streams * (twoLevel ? HadamardMatrix.AtLeast(columns).Order : columns);
    }

    private static (int? Rank, double? Condition) Spectrum(RisProblem problem, ScheduleOperator schedule, int columns, bool withConditionNumber)
    {
        var shape = problem.Shape;
        if (schedule.IsOrthogonal)
        {
            double[] weights = [.. schedule.Weights.Data.Select(weight => weight.Real).Where(weight => weight > 0)];
            return (columns, Math.Sqrt(weights.Max() / weights.Min()));
        }

        if (Math.Min(columns, shape.Length) > MaxFactored || (long)columns * shape.Length > MaxBuilt)
        {
            return (null, null);
        }

        var psi = new ComplexMatrix(shape.Length, columns);
        for (int k = 0; k < shape.Length; k++)
        {
            var row = k < shape.Blocks ? problem.Rows[k] : [];
            var code = k < shape.Blocks ? problem.Code.Row(k) : problem.OffCode!.Row(k - shape.Blocks);
            for (int n = 0; n < columns / shape.Streams; n++)
            {
                Complex coefficient = n == shape.Elements ? 1 : (row.IsEmpty ? 0 : row[n]) - (problem.HasStatic ? schedule.Means[n] : 0);
                Vectors.AddScaled(coefficient, code, psi.Row(k)[(n * shape.Streams)..]);
            }
        }

        var spectrum = new GramSpectrum(psi.Rows < psi.Columns ? psi.TimesAdjoint(psi) : psi.Gram());
        return (spectrum.Rank, withConditionNumber ? spectrum.ConditionNumber() : null);
    }

    // The counts are necessary, not sufficient: the Fisher information at a random channel must have no null space but the scales.
    private static bool IsUnique(RisShape shape, ScheduleOperator schedule, bool known, bool unstructured)
    {
        var work = new RisWorkspace(shape with { Symbols = Math.Min(shape.Symbols, 4 * shape.Streams) }, schedule);
        var random = new SeededRandom(0);
        var factors = work.Factors;
        factors.DrawChannel(random);
        random.AddNoise(factors.X, 1);
        random.AddNoise(factors.H, 1);
        random.AddNoise(factors.Static, schedule.HasStatic ? 1 : 0);
        if (unstructured)
        {
            work.Unmixer.SetSymbols(factors.X);
            return double.IsFinite(work.Unmixer.ErrorGain());
        }

        work.Linearization.Update();
        return double.IsFinite(work.Linearization.CascadedBound(known, TraceProbe.Quick));
    }
}
