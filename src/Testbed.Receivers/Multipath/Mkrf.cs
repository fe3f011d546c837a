using Testbed.Numerics;

namespace Testbed.Receivers;

/// <summary>
/// Multiple Khatri-Rao factorisation (eq. 46, 53 to 55 and Appendix B): after the code is removed, each transmit
/// antenna leaves the rank-one tensor x1 ∘ x2 ∘ … ∘ h. Every factor here has a row for each transmit antenna.
/// </summary>
internal static class Mkrf
{
    /// <summary>The symbol factors and the channel (L × M·I) from W⁺·Y, scaled by the pilots.</summary>
    public static (ComplexMatrix[] Symbols, ComplexMatrix Channel) Factor(ComplexMatrix separated, int[] symbolRows)
    {
        int length = symbolRows.Aggregate(1, (a, b) => a * b), entries = separated.Columns / length;
        ComplexMatrix product = new(separated.Rows, length), channel = new(separated.Rows, entries);
        for (int l = 0; l < separated.Rows; l++)
        {
            var (s, h) = RankOne.Fit(new ComplexMatrix(length, entries, separated.Row(l).ToArray()));
            Vectors.Scale(h, ScaleToPilot(s));
            s.CopyTo(product.Row(l));
            h.CopyTo(channel.Row(l));
        }

        return (Split(product, symbolRows), channel);
    }

    /// <summary>The factors of X1 ⋄ X2 ⋄ …, each from its own unfolding.</summary>
    public static ComplexMatrix[] Split(ComplexMatrix product, int[] symbolRows)
    {
        var factors = new ComplexMatrix[symbolRows.Length];
        for (int m = 0, after = product.Columns; m < factors.Length; m++)
        {
            int rows = symbolRows[m];
            after /= rows;
            factors[m] = new(product.Rows, rows);
            var unfolding = new ComplexMatrix(rows, product.Columns / rows);
            for (int l = 0; l < product.Rows; l++)
            {
                for (int run = 0; run * after < product.Columns; run++)
                {
                    product.Row(l).Slice(run * after, after).CopyTo(unfolding.Row(run % rows)[(run / rows * after)..]);
                }

                RankOne.Fit(unfolding).Left.CopyTo(factors[m].Row(l));
                ScaleToPilot(factors[m].Row(l));
            }
        }

        return factors;
    }

    /// <summary>The zero-forcing baseline of eq. 88: the symbol factors, given the true H[M,I,L].</summary>
    public static ComplexMatrix[] ZeroForce(MultipathShape shape, ComplexMatrix received, ComplexArray channel)
    {
        var h = channel.AsMatrix(2).Transpose();
        var streams = new CodedStreams(shape.Code, received);
        return Split(shape.Code.Gram().Hadamard(h.RowGram()).SolveHermitian(streams.AlongChannel(h)), shape.SymbolRows);
    }

    /// <summary>Divides by the first entry and returns it. A silent antenna keeps just its pilot.</summary>
    public static Complex ScaleToPilot(Span<Complex> symbols)
    {
        Complex pilot = symbols[0];
        Vectors.Scale(symbols, pilot.Power() > 1e-200 ? 1 / pilot : 0);
        symbols[0] = 1;
        return pilot;
    }
}
