using System.Runtime.CompilerServices;

namespace Testbed.Numerics;

/// <summary>Gathers a strided matrix into row-major order.</summary>
internal static unsafe class Transposition
{
    /// <summary>to[i, j] = from[i·rowStep + j·columnStep].</summary>
    public static void Gather(ReadOnlySpan<Complex> from, int rowStep, int columnStep, Span<Complex> to, int rows, int columns) =>
        Gather(from, rowStep, columnStep, to, rows, columns, columns);

    /// <summary>The same into the first columns of rows that are <paramref name="width"/> apart.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void Gather(ReadOnlySpan<Complex> from, int rowStep, int columnStep, Span<Complex> to, int rows, int columns, int width)
    {
        fixed (Complex* source = from[..(((rows - 1) * rowStep) + ((columns - 1) * columnStep) + 1)], target = to[..(((rows - 1) * width) + columns)])
        {
            // Four columns at a time fill a cache line of the target.
            nint j = 0, step = columnStep;
            for (; j + 4 <= columns; j += 4)
            {
                Complex* a = source + (j * step), b = target + j;
                for (int i = rows; i > 0; i--, a += rowStep, b += width)
                {
                    b[0] = a[0];
                    b[1] = a[step];
                    b[2] = a[2 * step];
                    b[3] = a[3 * step];
                }
            }

            for (; j < columns; j++)
            {
                for (nint i = 0; i < rows; i++)
                {
                    target[(i * width) + j] = source[(i * rowStep) + (j * step)];
                }
            }
        }
    }
}
