namespace Testbed.Receivers;

/// <summary>The sizes of a <c>multipath</c> block file, and its code.</summary>
/// <param name="Code">W, K×L.</param>
/// <param name="SymbolRows">P2, P3, …</param>
/// <param name="ReceiveAntennas">M.</param>
/// <param name="Frames">I.</param>
/// <param name="MayLackFrames">Whether Y could also be a single frame whose last dimension MATLAB dropped.</param>
internal sealed record MultipathShape(ComplexMatrix Code, int[] SymbolRows, int ReceiveAntennas, int Frames, bool MayLackFrames)
{
    private const int MaxSymbolMatrices = 28;

    public int TransmitAntennas => Code.Columns;

    /// <summary>P, the product of the symbol matrices' rows.</summary>
    public int BlockLength { get; } = SymbolRows.Aggregate(1, (a, b) => a * b);

    /// <summary>The number of angles of one path that the arrays can see.</summary>
    public int AnglesPerPath => (ReceiveAntennas > 1 ? 1 : 0) + (TransmitAntennas > 1 ? 1 : 0);

    public long ChannelEntries => (long)ReceiveAntennas * Frames * TransmitAntennas;

    /// <summary>The complex parameters of one path: its fading, and its real angles.</summary>
    public double ParametersPerPath => Frames + (AnglesPerPath / 2.0);

    /// <summary>The most paths that have fewer parameters than the channel has entries.</summary>
    public int MostPaths => (int)Math.Max(1, Math.Ceiling(ChannelEntries / ParametersPerPath) - 1);

    public static MultipathShape Of(ArraySet blocks)
    {
        var y = blocks["Y"];
        int? stated = StatedMatrices(blocks);
        int matrices = stated ?? Math.Clamp(y.Rank - 3, 1, MaxSymbolMatrices);
        var binder = new ShapeBinder(blocks);
        string[] rows = [.. Enumerable.Range(2, matrices).Select(m => $"P{m}")];
        binder.RequireShape("Y", ["K", .. rows, "M", "I"]);
        var code = binder.Require("W", "K", "L").AsMatrix();
        for (int m = 0; m < matrices && blocks.Contains(MultipathTraining.SymbolName(0)); m++)
        {
            binder.Require(MultipathTraining.SymbolName(m), rows[m], "L");
        }

        return new(code, [.. rows.Select(letter => binder[letter])], binder["M"], binder["I"], stated is null && binder["M"] > 1 && binder["I"] > 1);
    }

    /// <summary>The same samples read as one frame with one more symbol matrix.</summary>
    public MultipathShape AsOneFrame() => new(Code, [.. SymbolRows, ReceiveAntennas], Frames, 1, false);

    /// <summary>The symbol matrices in the file, each with a row for each transmit antenna.</summary>
    public ComplexMatrix[] KnownSymbols(ArraySet blocks) =>
        [.. SymbolRows.Select((rows, m) => new ComplexMatrix(rows, TransmitAntennas, blocks[MultipathTraining.SymbolName(m)].Data).Transpose())];

    private static int? StatedMatrices(ArraySet blocks)
    {
        if (blocks.Find("symbolMatrices") is { } stated)
        {
            return stated.Data is [{ Real: >= 1 and <= MaxSymbolMatrices and var count }] && double.IsInteger(count)
                ? (int)count
                : throw new BadInputException($"symbolMatrices is not one whole number from 1 to {MaxSymbolMatrices}.", "Store the number of symbol matrices, or leave it out.");
        }

        int known = Enumerable.Range(0, MaxSymbolMatrices).TakeWhile(m => blocks.Contains(MultipathTraining.SymbolName(m))).Count();
        return known > 0 ? Math.Clamp(blocks["Y"].Shape.Reverse().SkipWhile(length => length == 1).Count() - 3, known, MaxSymbolMatrices) : null;
    }
}
