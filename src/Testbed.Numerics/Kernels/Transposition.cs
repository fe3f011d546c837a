using System.Runtime.CompilerServices;

namespace Testbed.Numerics;

/// <summary>Gathers a strided matrix into row-major order.</summary>
internal static unsafe class Transposition
{
    /// <summary>to[i, j] = from[i·rowStep + j·columnStep].</summary>
    [MethodImpl(Lanes.Hot)]
    public static void Gather(ReadOnlySpan<Complex> from, int rowStep, int columnStep, Span<Complex> to, int rows, int columns)
    {
        int reach = rows * columns == 0 ? 0 : ((rows - 1) * rowStep) + ((columns - 1) * columnStep) + 1;
        fixed (Complex* source = from[..reach], target = to[..(rows * columns)])
        {
            // Four columns at a time fill a cache line of the target.
            nint j = 0, step = columnStep;
            for (; j + 4 <= columns; j += 4)
            {
                Complex* a = source + (j * step), b = target + j;
                for (int i = rows; i > 0; i--, a += rowStep, b += columns)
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
                    target[(i * columns) + j] = source[(i * rowStep) + (j * step)];
                }
            }
        }
    }
}
