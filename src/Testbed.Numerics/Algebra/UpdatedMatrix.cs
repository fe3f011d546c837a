namespace Testbed.Numerics;

/// <summary>
/// A square matrix under many updates of rank one. They are gathered and added as one product, which reads the matrix once
/// where each alone would.
/// </summary>
internal sealed class UpdatedMatrix(ComplexMatrix start)
{
    private const int Gathered = 16;
    private readonly ComplexMatrix _matrix = start.Copy();

    // The updates that are not yet in the matrix: a row of each for the column and for the row of one.
    private readonly ComplexMatrix _columns = new(Gathered, start.Rows), _rows = new(Gathered, start.Rows);
    private readonly Complex[] _diagonal = [.. Enumerable.Range(0, start.Rows).Select(n => start[n, n])];
    private int _count;

    public ReadOnlySpan<Complex> Diagonal => _diagonal;

    public Complex[] Row(int index) => WithUpdates([.. _matrix.Row(index)], index, _columns, _rows);

    public Complex[] Column(int index) => WithUpdates(_matrix.Column(index), index, _rows, _columns);

    /// <summary>Adds column·rowᵀ.</summary>
    public void Add(Complex[] column, Complex[] row)
    {
        column.CopyTo(_columns.Row(_count));
        row.CopyTo(_rows.Row(_count));
        Vectors.Multiply(column, row, _diagonal, add: true);
        if (++_count == Gathered)
        {
            int size = row.Length;
            TiledProduct.Add(_matrix.Data, 1, LeftFactor.Of(_columns.Transpose().Data, size, Gathered), _rows.Data, size, _matrix.Data, size);
            _count = 0;
        }
    }

    private Complex[] WithUpdates(Complex[] line, int index, ComplexMatrix weights, ComplexMatrix lines)
    {
        for (int i = 0; i < _count; i++)
        {
            Vectors.AddScaled(weights[i, index], lines.Row(i), line);
        }

        return line;
    }
}
