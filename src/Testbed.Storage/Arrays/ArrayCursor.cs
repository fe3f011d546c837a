namespace Testbed.Storage;

/// <summary>Walks a row-major array in the order that a file stores it, so that no transposed copy is needed.</summary>
internal sealed class ArrayCursor
{
    private readonly int[] _lengths;
    private readonly int[] _strides;
    private readonly int[] _index;
    private int _offset;

    public ArrayCursor(IReadOnlyList<int> shape, bool columnMajor)
    {
        _lengths = columnMajor ? [.. shape] : [int.MaxValue];
        _strides = new int[_lengths.Length];
        _index = new int[_lengths.Length];
        for (int d = _lengths.Length - 1, stride = 1; d >= 0; stride *= _lengths[d--])
        {
            _strides[d] = stride;
        }
    }

    /// <summary>The row-major offset of the file's next value.</summary>
    public int Next()
    {
        int offset = _offset;
        for (int d = 0; d < _lengths.Length; d++)
        {
            _offset += _strides[d];
            if (++_index[d] < _lengths[d])
            {
                break;
            }

            _offset -= _strides[d] * _lengths[d];
            _index[d] = 0;
        }

        return offset;
    }
}
