namespace Testbed.Signals;

/// <summary>
/// A ±1 matrix with orthogonal columns, the first all ones: Sylvester's doubling of a Paley matrix over a
/// prime field, or of [1]. Rows are computed on demand.
/// </summary>
internal sealed class HadamardMatrix
{
    private readonly int _core;

    // The quadratic character of Paley's field; empty for a plain Sylvester matrix.
    private readonly int[] _character;

    private HadamardMatrix(int order, int core, int prime)
    {
        (Order, _core) = (order, core);
        _character = [.. Enumerable.Range(0, prime).Select(i => i == 0 ? 0 : -1)];
        for (long i = 1; i < prime; i++)
        {
            _character[i * i % prime] = 1;
        }
    }

    public int Order { get; }

    /// <summary>The smallest matrix with at least that many columns.</summary>
    public static HadamardMatrix AtLeast(int columns)
    {
        for (int order = columns; ; order++)
        {
            if (Of(order) is { } matrix)
            {
                return matrix;
            }
        }
    }

    /// <summary>The matrix of that order, or null when these constructions give none.</summary>
    public static HadamardMatrix? Of(int order)
    {
        if (int.IsPow2(order))
        {
            return new(order, 1, 0);
        }

        for (int core = order; core % 4 == 0; core /= 2)
        {
            if (IsPrime(core - 1))
            {
                return new(order, core, core - 1);
            }

            if (core % 8 == 4 && IsPrime((core / 2) - 1))
            {
                return new(order, core, (core / 2) - 1);
            }
        }

        return null;
    }

    public int[] Row(int row)
    {
        int[] signs = new int[Order];
        var (doubling, inner) = Math.DivRem(row, _core);
        int first = _core == 1 ? 1 : Paley(inner, 0);
        for (int j = 0; j < _core; j++)
        {
            signs[j] = j == 0 ? 1 : first * Paley(inner, j);
        }

        for (int length = _core; length < Order; length *= 2, doubling /= 2)
        {
            for (int j = 0; j < length; j++)
            {
                signs[length + j] = doubling % 2 == 0 ? signs[j] : -signs[j];
            }
        }

        return signs;
    }

    private static bool IsPrime(int value) => value > 1 && Enumerable.Range(2, (int)Math.Sqrt(value) - 1).All(d => value % d != 0);

    private int Paley(int i, int j)
    {
        if (_character.Length == _core - 1)
        {
            // The first construction: the identity plus a skew conference matrix.
            return i == j ? 1 : j == 0 ? -1 : Conference(i, j);
        }

        // The second: each entry of a symmetric conference matrix becomes a 2×2 block.
        return i / 2 == j / 2 ? (((i | j) & 1) == 0 ? 1 : -1) : Conference(i / 2, j / 2) * ((i & j & 1) == 0 ? 1 : -1);
    }

    private int Conference(int i, int j) => i == 0 || j == 0 ? 1 : _character[i < j ? i - j + _character.Length : i - j];
}
