using System.Numerics.Tensors;

namespace Testbed.Receivers;

/// <summary>
/// Multiple Khatri-Rao factorisation (eq. 46, 53 to 55 and Appendix B): after the code is removed, each transmit
/// antenna leaves the rank-one tensor x1 ∘ x2 ∘ … ∘ h. Every factor here has a row for each transmit antenna.
/// </summary>
internal static class Mkrf
{
    /// <summary>The symbol factors and the channel (L × M·I) from W⁺·Y, scaled by the pilots.</summary>
    public static (ComplexMatrix[] Symbols, ComplexMatrix Channel) Factor(CodedStreams streams, MultipathShape shape)
    {
        ComplexMatrix product = new(shape.TransmitAntennas, shape.BlockLength), channel = new(shape.TransmitAntennas, shape.ReceiveAntennas * shape.Frames);
        for (int l = 0; l < product.Rows; l++)
        {
            var (h, s) = RankOne.Fit(streams.Separate(l));
            Vectors.Scale(h, ScaleToPilot(s));
            s.CopyTo(product.Row(l));
            h.CopyTo(channel.Row(l));
        }

        return (Split(product, shape.SymbolRows), channel);
    }

    /// <summary>A cheap start for the symbol factors, from one step of the power method; null when the noise is too strong for it.</summary>
    public static ComplexMatrix[]? Sketch(CodedStreams streams, MultipathShape shape)
    {
        ComplexMatrix[] factors = Array.ConvertAll(shape.SymbolRows, rows => new ComplexMatrix(shape.TransmitAntennas, rows));
        for (int l = 0; l < shape.TransmitAntennas; l++)
        {
            // The entry of the channel that is heard loudest seeds the step.
            var stream = streams.SeparateUnscaled(l);
            int length = shape.BlockLength, loudest = 0;
            double total = 0, most = 0;
            for (int at = 0; at < stream.Length; at += length)
            {
                double energy = Vectors.Energy(stream.Slice(at, length));
                (total, most, loudest) = energy > most ? (total + energy, energy, at) : (total + energy, most, loudest);
            }

            Complex[] h = new Complex[stream.Length / length], product = new Complex[length];
            RowCorrelation.Add(stream, stream.Slice(loudest, length), h, length);
            MatrixVector.Normalise(h);
            RowCombination.Multiply(LeftFactor.AdjointOf(h, h.Length, 1), stream, product, length);
            if (!(Vectors.Energy(product) > 0.5 * total))
            {
                return null;
            }

            // Each factor is the fibre through the largest entry.
            int largest = TensorPrimitives.IndexOfMax<double>(Array.ConvertAll(product, Vectors.Power));
            for (int m = 0, step = product.Length; m < factors.Length; m++)
            {
                int rows = factors[m].Columns;
                step /= rows;
                Transposition.Gather(product.AsSpan(largest - (largest / step % rows * step)), 0, step, factors[m].Row(l), 1, rows);
                ScaleToPilot(factors[m].Row(l));
            }
        }

        return factors;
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
    public static ComplexMatrix[] ZeroForce(CodedStreams streams, MultipathShape shape, ComplexArray channel)
    {
        var h = channel.AsMatrix(2).Transpose();
        return Split(streams.Gram([h]).SolveHermitian(streams.AlongChannel(h)), shape.SymbolRows);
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
