namespace Testbed.Numerics;

/// <summary>One column of a row-major matrix with that many columns, in place.</summary>
internal readonly ref struct ColumnView(Span<Complex> matrix, int column, int columns)
{
    private readonly Span<Complex> _matrix = matrix;

    public double Energy
    {
        get
        {
            double energy = 0;
            for (int at = column; at < _matrix.Length; at += columns)
            {
                energy += _matrix[at].Power();
            }

            return energy;
        }
    }

    /// <summary>thisᴴ·other, for a column at the same place of a like matrix.</summary>
    public Complex Inner(ColumnView other)
    {
        Complex sum = 0;
        for (int at = column; at < _matrix.Length; at += columns)
        {
            sum += Complex.Conjugate(_matrix[at]) * other._matrix[at];
        }

        return sum;
    }

    public void Scale(Complex factor) => Set(this, factor);

    /// <summary>this = other·factor, for a column at the same place of a like matrix.</summary>
    public void Set(ColumnView other, Complex factor)
    {
        for (int at = column; at < _matrix.Length; at += columns)
        {
            _matrix[at] = other._matrix[at] * factor;
        }
    }
}
