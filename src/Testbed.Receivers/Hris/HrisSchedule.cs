namespace Testbed.Receivers;

/// <summary>The sizes of an HRIS block file, and all that follows from its S, Phi and W.</summary>
internal sealed class HrisSchedule
{
    // The Gram matrices are dense in the worst case: 268 MB each at this size.
    private const int MaxUnknowns = 4096;
    private const long MaxCoefficients = 1 << 26;

    public HrisSchedule(ArraySet blocks)
    {
        var shapes = new ShapeBinder(blocks);
        shapes.RequireShape("Y", "M", "T", "K");
        shapes.RequireShape("Ys", "Nc", "T", "K");
        ComplexArray s = shapes.Require("S", "K", "N"), phi = shapes.Require("Phi", "Nc", "N", "K");
        (ReceiveAntennas, SymbolsPerBlock, Blocks, Chains, Elements) = (shapes["M"], shapes["T"], shapes["K"], shapes["Nc"], shapes["N"]);

        // MATLAB stores W[L,R,1] as W[L,R].
        var given = blocks["W"].Shape;
        IsTensorCode = given.Count >= 3 ? Blocks == 1 || given[2] != 1 : Blocks == 1 && given.Count == 2 && given[0] > 1;
        var w = IsTensorCode ? shapes.Require("W", "L", "R", "K") : shapes.Require("W", "K", "L");
        (TransmitAntennas, Streams) = (shapes["L"], shapes[IsTensorCode ? "R" : "L"]);
        RequireSize(IsTensorCode ? (long)TransmitAntennas * Streams : Streams, Elements, (long)Chains * Blocks);
        Routes = IsTensorCode
            ? [.. from l in Enumerable.Range(0, TransmitAntennas) from r in Enumerable.Range(0, Streams) select (l, r)]
            : [.. Enumerable.Range(0, Streams).Select(l => (l, l))];

        var code = IsTensorCode ? w.AsMatrix(2) : w.AsMatrix().Transpose();
        var sensingCode = ComplexMatrix.Create(code.Rows, Chains * Blocks, (j, p) => code[j, p % Blocks]);
        ComplexMatrix reflecting = s.AsMatrix().Transpose(), sensing = phi.Permute(1, 0, 2).AsMatrix();
        ComplexMatrix reflectingGram = CodedSchedule.GramOf(reflecting, code), sensingGram = CodedSchedule.GramOf(sensing, sensingCode);
        Clusters = new ElementClusters(Elements, reflectingGram, sensingGram);
        Reflecting = new CodedSchedule(this, reflecting, code, reflectingGram);
        Sensing = new CodedSchedule(this, sensing, sensingCode, sensingGram);
    }

    /// <summary>M.</summary>
    public int ReceiveAntennas { get; }

    /// <summary>L.</summary>
    public int TransmitAntennas { get; }

    /// <summary>R.</summary>
    public int Streams { get; }

    /// <summary>N.</summary>
    public int Elements { get; }

    /// <summary>Nc.</summary>
    public int Chains { get; }

    /// <summary>T.</summary>
    public int SymbolsPerBlock { get; }

    /// <summary>K.</summary>
    public int Blocks { get; }

    /// <summary>TSTC, as against KRSTC.</summary>
    public bool IsTensorCode { get; }

    /// <summary>The entries of W_k that carry signal: all under TSTC, the diagonal under KRSTC.</summary>
    public (int Antenna, int Stream)[] Routes { get; }

    public ElementClusters Clusters { get; }

    /// <summary>The schedule as the base station meets it: one slot a block.</summary>
    public CodedSchedule Reflecting { get; }

    /// <summary>The schedule as the sensing chains meet it: one slot a chain and block.</summary>
    public CodedSchedule Sensing { get; }

    /// <summary>The leading entries of X[T,R] that must be ones. Each fixes one scale.</summary>
    public int Pilots => IsTensorCode ? 1 : Streams;

    public int DataSymbols => (SymbolsPerBlock * Streams) - Pilots;

    /// <summary>Refuses sizes whose Gram matrices would not fit in memory.</summary>
    public static void RequireSize(long routes, int elements, long sensingSlots)
    {
        if (routes * elements > MaxUnknowns || routes * elements * sensingSlots > MaxCoefficients)
        {
            throw new BadInputException(
                $"The hris model is too large: it has {routes * elements} coded paths (L·R·N under TSTC, L·N under KRSTC; at most {MaxUnknowns}), and K·Nc = {sensingSlots} slots for each (at most {MaxCoefficients} in all).",
                "Use fewer elements, streams, chains or blocks.");
        }
    }

    /// <summary>Y, Ys and, where wanted, X as R×T, checked against this schedule.</summary>
    public (ComplexArray Received, ComplexArray Sensed, ComplexMatrix? Symbols) Read(ArraySet blocks, bool withSymbols)
    {
        var shapes = new ShapeBinder(blocks);
        ComplexArray received = shapes.Require("Y", "M", "T", "K"), sensed = shapes.Require("Ys", "Nc", "T", "K");
        if ((shapes["M"], shapes["Nc"], shapes["T"], shapes["K"]) != (ReceiveAntennas, Chains, SymbolsPerBlock, Blocks))
        {
            throw new BadInputException(
                $"Y{received} and Ys{sensed} are not of the shapes that this decoder was prepared for.", "Prepare a decoder for these blocks.");
        }

        var symbols = withSymbols ? shapes.Require("X", "T", "R") : null;
        return symbols is null || shapes["R"] == Streams
            ? (received, sensed, symbols?.AsMatrix().Transpose())
            : throw new BadInputException($"X has shape {symbols}, but W codes {Streams} streams.", $"Store it as X[{SymbolsPerBlock},{Streams}].");
    }
}
