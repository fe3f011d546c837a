namespace Testbed.Numerics;

/// <summary>
/// A Gram matrix that is filled, factored and solved again and again without allocating. An unknown that
/// depends on earlier ones is left where it is, so an iteration survives a singular step.
/// </summary>
internal sealed class NormalMatrix(int size)
{
    private const double PivotFloor = 1e-13;

    // A = L·D·Lᴴ with a unit L; a dependent unknown has 0 in place of 1/D.
    private readonly Complex[] _lower = new Complex[size * size];
    private readonly Complex[] _scaled = new Complex[size];
    private readonly double[] _inversePivots = new double[size];
    private ComplexMatrix? _inverse;

    public ComplexMatrix Gram { get; } = new(size, size);

    /// <summary>Whether the last factorisation met a dependent unknown.</summary>
    public bool Singular { get; private set; }

    public void Factor()
    {
        Singular = false;
        Complex[] gram = Gram.Data;
        for (int i = 0; i < size; i++)
        {
            var row = _lower.AsSpan(i * size, i);
            double diagonal = gram[(i * size) + i].Real, pivot = diagonal;
            for (int j = 0; j < row.Length; j++)
            {
                _scaled[j] = gram[(i * size) + j] - (j == 0 ? 0 : Vectors.Inner(_lower.AsSpan(j * size, j), _scaled));
                row[j] = _scaled[j] * _inversePivots[j];
                pivot -= _scaled[j].Power() * _inversePivots[j];
            }

            bool independent = pivot > PivotFloor * diagonal;
            _inversePivots[i] = independent ? 1 / pivot : 0;
            Singular |= !independent;
        }
    }

    /// <summary>Replaces B, stored row after row, by A⁻¹·B, and returns trace(Bᴴ·A⁻¹·B).</summary>
    public double Solve(Span<Complex> b)
    {
        int width = b.Length / size;
        double gain = 0;
        for (int i = 0; i < size; i++)
        {
            var row = b.Slice(i * width, width);
            for (int j = 0; j < i; j++)
            {
                Subtract(_lower[(i * size) + j], b.Slice(j * width, width), row);
            }
        }

        for (int i = size - 1; i >= 0; i--)
        {
            var row = b.Slice(i * width, width);
            foreach (ref Complex value in row)
            {
                gain += value.Power() * _inversePivots[i];
                value *= _inversePivots[i];
            }

            for (int j = i + 1; j < size; j++)
            {
                Subtract(Complex.Conjugate(_lower[(j * size) + i]), b.Slice(j * width, width), row);
            }
        }

        return gain;
    }

    /// <summary>
    /// Moves x to the solution of A·x = target, which is overwritten, and returns the fall of the squared error.
    /// Solving for the step gives that fall without cancellation, however small it is.
    /// </summary>
    public double Step(Span<Complex> x, Span<Complex> target)
    {
        int width = x.Length / size;
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
            {
                Subtract(Gram[i, j], x.Slice(j * width, width), target.Slice(i * width, width));
            }
        }

        Factor();
        double gain = Solve(target);
        Vectors.AddScaled(1, target, x);
        return gain;
    }

    /// <summary>A⁻¹, valid until the next call.</summary>
    public ComplexMatrix Invert()
    {
        var inverse = _inverse ??= new(size, size);
        Array.Clear(inverse.Data);
        for (int i = 0; i < size; i++)
        {
            inverse[i, i] = 1;
        }

        Solve(inverse.Data);
        return inverse;
    }

    private static void Subtract(Complex factor, ReadOnlySpan<Complex> x, Span<Complex> y)
    {
        if (x.Length == 1)
        {
            y[0] -= factor * x[0];
        }
        else
        {
            Vectors.AddScaled(-factor, x, y);
        }
    }
}
