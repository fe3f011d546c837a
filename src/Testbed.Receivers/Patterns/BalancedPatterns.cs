using System.Numerics;

namespace Testbed.Receivers;

/// <summary>
/// Patterns in which every two elements meet in every pair of levels in proportion (an orthogonal array of strength two).
/// So the mean of the readings in which an element holds a level is the least-squares estimate of that level, and every
/// reading counts for every element. Row (i, s) gives element n the low bits of i·n in GF(2^q), plus s.
/// </summary>
internal sealed class BalancedPatterns
{
    // Primitive polynomials of degree 4 to 16.
    private const int LeastDegree = 4;
    private static readonly int[] Polynomials = [0x13, 0x25, 0x43, 0x83, 0x11D, 0x211, 0x409, 0x805, 0x1053, 0x201B, 0x4443, 0x8003, 0x1100B];
    private readonly int _slots, _degree;
    private readonly int[] _order, _shifts;

    /// <param name="elements">N.</param>
    /// <param name="levels">The states to try.</param>
    /// <param name="repeats">How often each row is played.</param>
    /// <param name="random">Shuffles the rows, so that drift looks like noise, and shifts each element, so that no row forms a beam.</param>
    public BalancedPatterns(int elements, int[] levels, int repeats, SeededRandom random)
    {
        (Levels, _slots) = (levels, Slots(levels.Length));
        int rows = (int)Size(elements, levels.Length);
        _degree = BitOperations.Log2((uint)(rows / _slots));
        _shifts = [.. Enumerable.Range(0, elements).Select(_ => random.Next(_slots))];
        _order = [.. Enumerable.Range(0, rows * repeats).Select(k => k % rows).OrderBy(_ => random.NextBits())];
    }

    public int[] Levels { get; }

    public int Elements => _shifts.Length;

    public int Count => _order.Length;

    /// <summary>The number of rows.</summary>
    public static long Size(int elements, int levels) => (long)Slots(levels) * Slots(Math.Max(Math.Max(elements, levels), 1 << LeastDegree));

    /// <summary>Up to <paramref name="most"/> states, evenly spread from the first to the last.</summary>
    public static int[] Spread(int states, int most) => states <= most
        ? [.. Enumerable.Range(0, states)]
        : [.. Enumerable.Range(0, most).Select(i => (int)Math.Round((double)i * (states - 1) / (most - 1)))];

    /// <summary>The share of the rows in which an element holds that level.</summary>
    public double Share(int level) => (level < _slots - Levels.Length ? 2.0 : 1.0) / _slots;

    /// <summary>Each element's index into <see cref="Levels"/>.</summary>
    public int[] LevelsOf(int row)
    {
        var (factor, offset) = Math.DivRem(_order[row], _slots);
        int[] products = new int[Elements];
        for (int bit = 1; bit < products.Length; bit <<= 1)
        {
            // The product is linear in n, so each bit of n doubles the part that is known.
            for (int n = bit; n < Math.Min(2 * bit, products.Length); n++)
            {
                products[n] = products[n - bit] ^ factor;
            }

            factor = (factor << 1) ^ (factor >> (_degree - 1) == 0 ? 0 : Polynomials[_degree - LeastDegree]);
        }

        return [.. products.Select((product, n) => ((product ^ offset ^ _shifts[n]) & (_slots - 1)) % Levels.Length)];
    }

    public int[] States(int row) => Array.ConvertAll(LevelsOf(row), level => Levels[level]);

    private static int Slots(int count) => (int)BitOperations.RoundUpToPowerOf2((uint)count);
}
