namespace Testbed.Signals;

/// <summary>
/// Khatri-Rao space-time coding of a Khatri-Rao product of symbol matrices: in every frame, block k sends
/// diag(W_k)·(X1 ⋄ X2 ⋄ …)ᵀ. No path meets the surface, which holds one pattern.
/// </summary>
internal sealed class MultipathTraining(ComplexMatrix code, IReadOnlyList<int> symbolRows, int frames, int elements) : Training
{
    private readonly SurfacePattern _pattern = SurfacePattern.Filled(elements, 0);

    public override int BlockCount => code.Rows * frames;

    public override IReadOnlyList<SymbolLayout> Symbols { get; } =
        [.. symbolRows.Select((rows, m) => new SymbolLayout(SymbolName(m), DecidedName(m), [rows, code.Columns], code.Columns))];

    public static string SymbolName(int matrix) => $"X{matrix + 1}";

    public static string DecidedName(int matrix) => $"symbols{matrix + 1}";

    /// <summary>The truncated Fourier code of eq. 45, K×L, with orthonormal columns when K ≥ L.</summary>
    public static ComplexMatrix FourierCode(int blocks, int antennas) =>
        ComplexMatrix.Create(blocks, antennas, (k, l) => Complex.Conjugate(Phases.Root((long)k * l, blocks)) / Math.Sqrt(blocks));

    public override SurfacePattern Pattern(int block) => _pattern;

    public override int Frame(int block) => block / code.Rows;

    public override ComplexMatrix Transmit(int block, ArraySet symbols) =>
        Coded(code.Row(block % code.Rows), Symbols.Select(s => symbols[s.Name].AsMatrix()).Aggregate(Products.KhatriRao).AsArray());

    public override ArraySet Assemble(IReadOnlyList<CapturedBlock> captures)
    {
        var (antennas, length) = (captures[0].Received.Rows, captures[0].Received.Columns);
        var y = new ComplexArray(code.Rows, length, antennas, frames);
        for (int block = 0; block < captures.Count; block++)
        {
            var (frame, k) = Math.DivRem(block, code.Rows);
            for (int m = 0; m < antennas; m++)
            {
                for (int p = 0; p < length; p++)
                {
                    y[k, p, m, frame] = captures[block].Received[m, p];
                }
            }
        }

        return new ArraySet
        {
            ["Y"] = y.Reshape([code.Rows, .. symbolRows, antennas, frames]),
            ["W"] = code.AsArray(),
            ["symbolMatrices"] = ComplexArray.FromWhole([symbolRows.Count]),
        };
    }
}
