using MathNet.Numerics.Distributions;

namespace Testbed.Receivers;

/// <summary>
/// The energy outside the span of X's columns. Every block is X times some channel whatever the surface did, so
/// this is noise even when the schedule is wrong, and a residual above it is misfit.
/// </summary>
/// <param name="Energy">That energy.</param>
/// <param name="Freedom">Its degrees of freedom; none when T ≤ L.</param>
internal readonly record struct NoiseFloor(double Energy, double Freedom)
{
    // Keeps dependent columns of X from counting twice.
    private const double Ridge = 1e-11;
    private const double FalseAlarm = 1e-6, LeastRatio = 1.3;

    public double Variance => Energy / Freedom;

    /// <summary>From the capture's last pass, which looked at that much energy through the workspace's X.</summary>
    public static NoiseFloor Of(RisWorkspace work, double energy, bool knownSymbols)
    {
        var shape = work.Shape;
        int streams = shape.Streams, square = streams * streams;
        var gram = new ComplexMatrix(streams, streams);
        RowCombination.Multiply(LeftFactor.AdjointOf(work.Factors.X, shape.Symbols, streams), work.Factors.X, gram.Data, streams);

        // The conjugated rows of these Hermitian matrices are their columns.
        Complex[] sides = [.. work.Capture.ProjectionGram, .. gram.Data];
        Vectors.Conjugate(sides);
        new ColumnView(gram.Data, 0, streams + 1).Scale(1 + Ridge);
        if (Cholesky.Of(gram) is not { } inverse)
        {
            return default;
        }

        inverse.SolveInPlace(sides);
        double inside = 0, rank = 0;
        for (int l = 0; l < square; l += streams + 1)
        {
            inside += sides[l].Real;
            rank += sides[square + l].Real;
        }

        rank = Math.Round(rank);
        return new(Math.Max(energy - inside, 0), Math.Max(0, ((double)shape.Slabs * shape.Length) - (knownSymbols ? 0 : rank)) * (shape.Symbols - rank));
    }

    /// <summary>Whether the first variance exceeds the second by more than chance, by Fisher's test.</summary>
    public static bool Exceeds(NoiseFloor a, NoiseFloor b) =>
        a.Freedom >= 1 && b.Freedom >= 1 && a.Variance > LeastRatio * b.Variance && (b.Energy == 0 || Unlikely(a, b));

    /// <summary>The rest of a residual with that many degrees of freedom: noise too, if the model is right.</summary>
    public NoiseFloor Rest(double residual, double freedom) => new(Math.Max(residual - Energy, 0), freedom - Freedom);

    private static bool Unlikely(NoiseFloor a, NoiseFloor b) => FisherSnedecor.CDF(2 * b.Freedom, 2 * a.Freedom, b.Variance / a.Variance) < FalseAlarm;
}
