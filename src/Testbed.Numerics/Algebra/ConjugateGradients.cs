namespace Testbed.Numerics;

/// <summary>A Hermitian matrix without negative eigenvalues, known by what it does to a vector.</summary>
internal interface IGramOperator
{
    void Apply(ReadOnlySpan<Complex> vector, Span<Complex> product);
}

/// <summary>Solves A·x = b by conjugate gradients with a diagonal preconditioner, and allocates nothing while it does.</summary>
internal sealed class ConjugateGradients(int size)
{
    private readonly AlignedBuffer _residual = new(size), _direction = new(size), _product = new(size);

    /// <summary>Returns bᴴx, which is how far the step lowers a least-squares cost, and whether the tolerance was met.</summary>
    /// <param name="matrix">A.</param>
    /// <param name="inverseDiagonal">The preconditioner; an unknown with a zero here is held at zero.</param>
    /// <param name="side">b.</param>
    /// <param name="solution">Receives x.</param>
    /// <param name="tolerance">The share of the residual's energy that may remain.</param>
    /// <param name="maxSteps">The most products with A.</param>
    /// <param name="ceiling">Gives up once bᴴx passes this multiple of its value for a diagonal A, as it does when b meets a null space.</param>
    public (double Gain, bool Converged) Solve(
        IGramOperator matrix, ReadOnlySpan<Complex> inverseDiagonal, ReadOnlySpan<Complex> side, Span<Complex> solution, double tolerance, int maxSteps, double ceiling = double.PositiveInfinity)
    {
        Span<Complex> residual = _residual.Span, direction = _direction.Span, product = _product.Span;
        side.CopyTo(residual);
        solution.Clear();
        Vectors.Multiply(residual, inverseDiagonal, direction);
        double start = Vectors.Inner(residual, direction).Real, left = start, gain = 0;
        for (int step = 0; left > tolerance * start; step++)
        {
            if (step == maxSteps)
            {
                return (gain, false);
            }

            matrix.Apply(direction, product);
            double length = left / Vectors.Inner(direction, product).Real;
            if (!(length > 0 && gain + (length * left) < ceiling * start))
            {
                return (gain, false);
            }

            gain += length * left;
            Vectors.AddScaled(length, direction, solution);
            Vectors.AddScaled(-length, product, residual);
            Vectors.Multiply(residual, inverseDiagonal, product);
            (double before, left) = (left, Vectors.Inner(residual, product).Real);
            Vectors.Scale(direction, left / before);
            Vectors.AddScaled(1, product, direction);
        }

        return (gain, true);
    }
}
