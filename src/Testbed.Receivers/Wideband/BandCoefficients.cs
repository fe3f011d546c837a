namespace Testbed.Receivers;

/// <summary>
/// A schedule whose coefficients change over the band. In a block file, block k gives element n the coefficient
/// <c>stateTables[f, n, stateIndex[k,n]]</c>; one table may serve all elements. An index of −1 keeps the coefficient of S.
/// </summary>
internal sealed class BandCoefficients(ComplexMatrix atCarrier, int[] indices, ComplexArray tables)
{
    public const string IndexName = "stateIndex", TablesName = "stateTables";

    // Of more states, only those that are played are listed: a varactor has thousands.
    private const int MostListed = 256;

    /// <summary>The name of a block file's matrix of coefficients.</summary>
    public static string NameIn(ArraySet blocks) => blocks.Contains("S0") ? "P" : "S";

    /// <summary>That matrix, stored or described.</summary>
    public static ComplexMatrix Matrix(ArraySet blocks)
    {
        var shapes = new ShapeBinder(blocks);
        if (blocks.Contains(NameIn(blocks)) || !blocks.Texts.ContainsKey(ScheduleDescription.TextName))
        {
            return shapes.Require(NameIn(blocks), "K", "N").AsMatrix();
        }

        var code = shapes.Require("W", "K", "L").AsMatrix();
        return ScheduleDescription.Read(blocks, code.Rows, code.Columns)!.Coefficients;
    }

    /// <summary>The two arrays, for the patterns of a schedule and the state table of each frequency.</summary>
    public static ArraySet Describe(IReadOnlyList<SurfacePattern> patterns, int frequencies, Func<int, StateTable> tableAt)
    {
        int elements = patterns[0].States.Length, rows = tableAt(0).IsCommon ? 1 : elements;
        int whole = tableAt(0).States is <= MostListed and var states ? states : 0;
        Dictionary<int, int>[] played = [.. Enumerable.Range(0, rows).Select(_ => Enumerable.Range(0, whole).ToDictionary(state => state))];
        int IndexOf(int state, int element)
        {
            var listed = played[element % rows];
            return state == SurfacePattern.Off ? -1 : listed.TryAdd(state, listed.Count) ? listed.Count - 1 : listed[state];
        }

        int[] indices = [.. patterns.SelectMany(pattern => pattern.States.Select(IndexOf))];
        var tables = new ComplexArray(frequencies, rows, Math.Max(1, played.Max(listed => listed.Count)));
        double reflected = Math.Sqrt(patterns[0].PowerSplit);
        for (int f = 0; f < frequencies; f++)
        {
            var table = tableAt(f);
            for (int row = 0; row < rows; row++)
            {
                foreach (var (state, index) in played[row])
                {
                    tables[f, row, index] = reflected * table.Coefficient(row, state);
                }
            }
        }

        return new() { [IndexName] = ComplexArray.FromWhole(indices).Reshape(patterns.Count, elements), [TablesName] = tables };
    }

    /// <summary>Null for a file whose coefficients hold at every frequency. Those at the carrier are its schedule's, unless given.</summary>
    public static BandCoefficients? Read(ArraySet blocks, int frequencies, ComplexMatrix? given = null)
    {
        if (!blocks.Contains(TablesName))
        {
            return null;
        }

        var (shapes, atCarrier) = (new ShapeBinder(blocks), given ?? Matrix(blocks));
        ComplexArray index = shapes.Require(IndexName, "K", "N"), tables = shapes.Require(TablesName, "F", "rows", "states");
        if (shapes["F"] != frequencies || (shapes["rows"] != 1 && shapes["rows"] != atCarrier.Columns)
            || (shapes["K"], shapes["N"]) != (atCarrier.Rows, atCarrier.Columns))
        {
            throw new BadInputException(
                $"{TablesName} has shape {tables} and {IndexName} {index}, which does not suit {frequencies} frequencies "
                    + $"and {atCarrier.Rows} blocks on {atCarrier.Columns} elements.",
                $"Store {TablesName}[F,N,states] or [F,1,states], and {IndexName}[K,N].");
        }

        int states = shapes["states"];
        int[] indices = Array.ConvertAll(index.Data, value => value.Real >= -1 && value.Real < states && value == Math.Round(value.Real)
            ? (int)value.Real
            : throw new BadInputException($"{IndexName} holds {value.Real}, and there are {states} states.", "Count the states from 0."));
        return new(atCarrier, indices, tables);
    }

    /// <summary>The estimate with its block file's tables, where they list every state of the table that it remembers.</summary>
    public static ArraySet Carry(ArraySet blocks, ArraySet estimate) =>
        blocks.Find(TablesName) is { Shape: [_, _, var states] } tables && estimate.Find(RememberedTable.Name)?.Shape[^1] == states
            ? estimate.With(new() { [TablesName] = tables })
            : estimate;

    /// <summary>The table that an estimate was made with at one of its frequencies; null where one serves all.</summary>
    public static StateTable? TableAt(ArraySet estimate, int frequency, int elements, int states) => estimate.Find(TablesName) switch
    {
        null => null,
        { Shape: [var count, var rows, var listed] } tables when frequency < count && (rows == 1 || rows == elements) && listed == states =>
            StateTable.PerElement(tables.AsMatrix(2).RowGroup(frequency, count)),
        var other => throw new BadInputException($"{TablesName} has shape {other}, which does not suit the estimate.", "Decode the blocks again."),
    };

    /// <summary>The matrix of one frequency.</summary>
    public ComplexMatrix At(int frequency) => ComplexMatrix.Create(atCarrier.Rows, atCarrier.Columns, (k, n) =>
        indices[(k * atCarrier.Columns) + n] is >= 0 and var index ? tables[frequency, n % tables.Shape[1], index] : atCarrier[k, n]);
}
