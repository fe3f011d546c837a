namespace Testbed.Receivers;

/// <summary>A channel estimate to be explained by plane waves, weighted so that its error is white.</summary>
internal sealed class PathProblem
{
    /// <param name="shape">The sizes.</param>
    /// <param name="channel">L × M·I.</param>
    /// <param name="gram">The channel's inverse covariance over the transmit antennas, under unit noise.</param>
    /// <param name="scaleVariance">The relative variance of each transmit antenna's scale.</param>
    /// <param name="noise">The noise variance of one sample.</param>
    public PathProblem(MultipathShape shape, ComplexMatrix channel, ComplexMatrix gram, double[] scaleVariance, double noise)
    {
        (Shape, Noise) = (shape, noise);
        var root = Root(gram);
        Whitener = root.Transpose();
        Frames = new ComplexMatrix(shape.TransmitAntennas * shape.ReceiveAntennas, shape.Frames, root.Times(channel).Data).Transpose();

        // A scale error far below the noise in the same direction is not worth a parameter.
        Loose = [.. Enumerable.Range(0, channel.Rows).Where(l => scaleVariance[l] * gram[l, l].Real * Vectors.Energy(channel.Row(l)) > 0.05 * noise)];
        Stiffness = [.. Loose.Select(l => noise / scaleVariance[l])];
    }

    public MultipathShape Shape { get; }

    public double Noise { get; }

    /// <summary>Multiplies departure vectors, held as rows, from the right.</summary>
    public ComplexMatrix Whitener { get; }

    /// <summary>The weighted channel, I × L·M.</summary>
    public ComplexMatrix Frames { get; }

    /// <summary>The transmit antennas whose scale is fitted with the angles.</summary>
    public int[] Loose { get; }

    /// <summary>The cost of a unit change in each loose scale.</summary>
    public double[] Stiffness { get; }

    private static ComplexMatrix Root(ComplexMatrix gram)
    {
        if (gram.IsDiagonal())
        {
            return ComplexMatrix.Create(gram.Rows, gram.Rows, (i, j) => i == j ? Math.Sqrt(gram[i, i].Real) : 0);
        }

        var (values, vectors) = gram.HermitianEigen();
        return ComplexMatrix.Create(gram.Rows, gram.Rows, (i, j) => Math.Sqrt(Math.Max(values[i], 0)) * Complex.Conjugate(vectors[j, i]));
    }
}
