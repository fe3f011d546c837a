namespace Testbed.Numerics;

/// <summary>A dense matrix in row-major order.</summary>
public sealed class ComplexMatrix
{
    /// <summary>A matrix of zeros.</summary>
    public ComplexMatrix(int rows, int columns)
        : this(rows, columns, new Complex[checked(rows * columns)])
    {
    }

    /// <summary>A view of <paramref name="data"/>, which is not copied.</summary>
    public ComplexMatrix(int rows, int columns, Complex[] data)
    {
        if (rows < 0 || columns < 0 || data.Length != (long)rows * columns)
        {
            throw new ArgumentException($"{data.Length} values do not fill a {rows}×{columns} matrix.", nameof(data));
        }

        (Rows, Columns, Data) = (rows, columns, data);
    }

    /// <summary>The number of rows.</summary>
    public int Rows { get; }

    /// <summary>The number of columns.</summary>
    public int Columns { get; }

    /// <summary>The entries, row after row.</summary>
    public Complex[] Data { get; }

    /// <summary>The squared Frobenius norm.</summary>
    public double Energy => Vectors.Energy(Data);

    /// <summary>One entry.</summary>
    public ref Complex this[int row, int column] => ref Data[(row * Columns) + column];

    /// <summary>A matrix with <c>entry(row, column)</c> in each place, filled row after row.</summary>
    public static ComplexMatrix Create(int rows, int columns, Func<int, int, Complex> entry)
    {
        var matrix = new ComplexMatrix(rows, columns);
        for (int i = 0; i < rows; i++)
        {
            for (int j = 0; j < columns; j++)
            {
                matrix[i, j] = entry(i, j);
            }
        }

        return matrix;
    }

    /// <summary>One row, in place.</summary>
    public Span<Complex> Row(int row) => Data.AsSpan(row * Columns, Columns);

    /// <summary>The same entries as a two-dimensional array, without a copy.</summary>
    public ComplexArray AsArray() => new(Data, Rows, Columns);

    internal static ComplexMatrix Identity(int size) => Create(size, size, (i, j) => i == j ? 1 : 0);

    internal Complex[] Column(int column)
    {
        var values = new Complex[Rows];
        for (int i = 0; i < Rows; i++)
        {
            values[i] = this[i, column];
        }

        return values;
    }

    internal void SetColumn(int column, ReadOnlySpan<Complex> values)
    {
        for (int i = 0; i < Rows; i++)
        {
            this[i, column] = values[i];
        }
    }

    internal ComplexMatrix Copy() => new(Rows, Columns, [.. Data]);
}
