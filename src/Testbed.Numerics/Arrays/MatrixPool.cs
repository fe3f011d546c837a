namespace Testbed.Numerics;

/// <summary>
/// Scratch matrices for work that asks for the same sizes in the same order each time, so that it
/// finds them warm in the cache. They come with whatever they last held.
/// </summary>
internal sealed class MatrixPool
{
    private readonly List<ComplexMatrix> _matrices = [];

    /// <summary>How many are in use. Setting it back frees all that were taken since.</summary>
    public int Taken { get; set; }

    public ComplexMatrix Take(int rows, int columns)
    {
        if (Taken == _matrices.Count)
        {
            _matrices.Add(new(rows, columns));
        }
        else if (_matrices[Taken].Rows != rows || _matrices[Taken].Columns != columns)
        {
            _matrices[Taken] = new(rows, columns);
        }

        return _matrices[Taken++];
    }
}
