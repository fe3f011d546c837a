using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>MATLAB's sparse matrices, such as a schedule from <c>speye</c>, read as full ones.</summary>
internal static class SparseMatrix
{
    /// <summary>A larger one is passed over: it is sparse because it would not fit in full.</summary>
    public static bool IsSmall(long rows, long columns) => (double)rows * columns <= FileLimits.SparseValues && Math.Max(rows, columns) <= FileLimits.SparseValues;

    /// <summary>Fills from compressed columns: column j holds the entries from <c>starts[j]</c> up to <c>starts[j+1]</c>.</summary>
    public static void Fill(ComplexArray dense, string name, long[] rows, long[] starts, Complex[] values)
    {
        if (starts.Length != dense.Shape[1] + 1 || starts[0] != 0 || starts[^1] > Math.Min(rows.Length, values.Length) || starts.Zip(starts.Skip(1)).Any(pair => pair.First > pair.Second))
        {
            throw BadIndex(name);
        }

        for (int column = 0; column < dense.Shape[1]; column++)
        {
            for (long at = starts[column]; at < starts[column + 1]; at++)
            {
                Add(dense, name, rows[at], column, values[at]);
            }
        }
    }

    public static void Add(ComplexArray dense, string name, long row, long column, Complex value)
    {
        if (row < 0 || row >= dense.Shape[0] || column < 0 || column >= dense.Shape[1])
        {
            throw BadIndex(name);
        }

        dense[(int)row, (int)column] += value;
    }

    private static InvalidDataException BadIndex(string name) => new($"the indices of the sparse matrix '{name}' do not fit its shape");
}
