namespace Testbed.Signals;

/// <summary>
/// The coefficients that an estimate was made with, as its array <c>coefficients[1 or N, states]</c>. Its channels hold only
/// together with them: a schedule of 0 and 1 and one of 1 and −1 give different channels for the same room.
/// </summary>
internal static class RememberedTable
{
    public const string Name = "coefficients";

    // With more values, a schedule is one of free phases, and binds no table.
    private const int MostInferred = 16, MostStored = 256, MostEntries = 1 << 18;
    private const double Same = 0.02;

    public static void Store(StateTable table, ArraySet model)
    {
        if (table.IsUniform ? table.States <= MostStored : (long)table.Rows * table.States <= MostEntries)
        {
            model[Name] = ComplexMatrix.Create(table.Rows, table.States, table.Coefficient).AsArray();
        }
    }

    /// <summary>
    /// Stores the board's table in a block file. A board of free phases has none, which an empty array says where S
    /// would suggest one.
    /// </summary>
    public static void Store(Schedule schedule, ArraySet blocks)
    {
        Store(schedule.Surface.Table, blocks);
        if (!blocks.Contains(Name)
            && schedule.Request.Kind is not (ScheduleKind.Auto or ScheduleKind.Dft or ScheduleKind.Random))
        {
            blocks[Name] = new ComplexArray(0, 0);
        }
    }

    /// <summary>The estimate with the table of its block file, or else with the few values of that file's S.</summary>
    public static ArraySet Carry(ArraySet blocks, ArraySet estimate)
    {
        // Without a free static path, a schedule fits only if its zeros reflect nothing. An HRIS's S has the power
        // split in it.
        bool zeroIsOff = !estimate.Contains("Hd") || blocks.Contains("Yd") || blocks.Contains("Ydf");
        var table = blocks.Find(Name)
            ?? (blocks.Find("S") is { } schedule && !blocks.Contains("Ys") ? Infer(schedule, zeroIsOff) : null);
        return table is { Data.Length: > 0 } && estimate.Contains("cascaded")
            ? estimate.With(new ArraySet { [Name] = table })
            : estimate;
    }

    /// <summary>
    /// The table to predict with: the remembered one, or <paramref name="given"/> if it does not contradict that.
    /// </summary>
    public static StateTable? Choose(ArraySet model, StateTable? given, Action<string> warn)
    {
        if (model.Find(Name) is not { Data.Length: > 0 } stored)
        {
            return given;
        }

        var made = stored.Rank == 1
            ? new ComplexMatrix(1, stored.Data.Length, stored.Data)
            : new ShapeBinder(model).Require(Name, "elements", "states").AsMatrix();
        RequireElements(model, made, given);
        if (given is null)
        {
            warn($"The states are those that the estimate was made with: {Describe(made.Columns, s => made[0, s])}.");
            return StateTable.PerElement(made);
        }

        int rows = Math.Max(made.Rows, given.Rows);
        Complex Made(int n, int s) => made[made.Rows == 1 ? 0 : n, s];
        List<Complex> MadeRow(int n) => [.. Enumerable.Range(0, made.Columns).Select(s => Made(n, s))];
        List<Complex> GivenRow(int n) => [.. Enumerable.Range(0, given.States).Select(s => given.Coefficient(n, s))];
        bool Agrees(int n) => Agree(MadeRow(n), GivenRow(n));
        if (Enumerable.Range(0, rows).All(Agrees))
        {
            return given;
        }

        // The same board, described more roughly: its states keep their numbers and take the estimate's values.
        string mismatch = $"The estimate was made with the coefficients {Describe(made.Columns, s => made[0, s])}, "
            + $"and the table that is given has {Describe(given.States, s => given.Coefficient(0, s))}";
        if (Matching(MadeRow(0), GivenRow(0)) is { } match)
        {
            warn($"{mismatch}. The estimate holds only with its own, so those are used.");
            return StateTable.PerElement(ComplexMatrix.Create(made.Rows, made.Columns, (n, s) => made[n, match[s]]))
                .WithOff(given.OffCoefficient);
        }

        throw new BadInputException(
            $"{mismatch}, which contradicts them.",
            $"Leave out --phases and the board's settings to use the estimate's own. Or decode again with the true coefficients in S; if S has them, store the board's table beside it as '{Name}'.");
    }

    /// <summary>The values of a schedule that has few, in the likely order of the states; else null.</summary>
    private static ComplexArray? Infer(ComplexArray schedule, bool zeroIsOff)
    {
        List<Complex> values = [];
        foreach (var value in schedule.Data)
        {
            if (!Holds(values, value, 1e-4))
            {
                values.Add(value);
            }

            if (values.Count > MostInferred + 1)
            {
                return null;
            }
        }

        bool numbers = values.TrueForAll(value => value.Imaginary == 0 && value.Real >= 0);
        values.RemoveAll(value => value.Magnitude < 1e-9 && (zeroIsOff || !numbers));
        double start = values.Select(value => value.Phase).DefaultIfEmpty().MinBy(Math.Abs);
        double Turn(Complex value) => Math.Round((value.Phase - start + Math.Tau + 1e-6) % Math.Tau, 4);
        return values.Count is < 2 or > MostInferred
            ? null
            : new([.. values.OrderBy(Turn).ThenBy(value => value.Magnitude)], 1, values.Count);
    }

    private static void RequireElements(ArraySet model, ComplexMatrix made, StateTable? given)
    {
        bool fits = made.Rows == 1
            || ((model.Find("cascaded")?.Shape.Contains(made.Rows) ?? true)
                && (given is null || given.IsCommon || given.Rows == made.Rows));
        if (!fits || made.Columns < 2)
        {
            throw new BadInputException(
                $"'{Name}' has the shape {model[Name]}, which does not suit these elements.",
                "Store a row of two states or more, or such a row for each element.");
        }
    }

    // One lies within the other; or the estimate was made with ideal phases, and more of them, so that its channels
    // are the physical ones.
    private static bool Agree(List<Complex> made, List<Complex> given)
    {
        static bool Within(List<Complex> some, List<Complex> all) =>
            some.Count <= all.Count
                && Enumerable.Range(0, some.Count)
                    .All(s => (some[s] - all[s]).Magnitude <= Same || Holds(all, some[s], Same));
        bool ideal = made.Count > 2 && made.Count != given.Count
            && Within([.. Enumerable.Range(0, made.Count).Select(s => Phases.Root(s, made.Count))], made);
        return ideal || Within(made, given) || Within(given, made);
    }

    /// <summary>
    /// For each given state, the remembered one that is nearest in phase; null unless that pairs them all, each within
    /// 45 degrees.
    /// </summary>
    private static int[]? Matching(List<Complex> made, List<Complex> given)
    {
        double Apart(int s, int m) => made[m] == 0 ? Math.PI : Math.Abs((given[s] * Complex.Conjugate(made[m])).Phase);
        bool Pairs(int[] match) =>
            match.Distinct().Count() == made.Count && match.Select((m, s) => Apart(s, m)).Max() <= Math.PI / 4;
        int[] states = [.. Enumerable.Range(0, made.Count)];
        return made.Count != given.Count ? null
            : Pairs(states) ? states
            : made.Count <= MostStored && Array.ConvertAll(states, s => states.MinBy(m => Apart(s, m))) is var nearest
                && Pairs(nearest)
                ? nearest
            : null;
    }

    private static bool Holds(List<Complex> values, Complex wanted, double tolerance)
    {
        foreach (var value in values)
        {
            if ((value - wanted).Power() <= tolerance * tolerance)
            {
                return true;
            }
        }

        return false;
    }

    private static string Describe(int states, Func<int, Complex> coefficient)
    {
        const int Most = 4;
        static string One(Complex z) => Math.Abs(z.Imaginary) < 1e-9
            ? FormattableString.Invariant($"{z.Real:0.###}")
            : FormattableString.Invariant($"{z.Magnitude:0.##} at {double.RadiansToDegrees(z.Phase):0.#}°");
        return $"({string.Join(", ", Enumerable.Range(0, Math.Min(states, Most)).Select(s => One(coefficient(s))))}{(states > Most ? $" … {states} in all" : "")})";
    }
}
