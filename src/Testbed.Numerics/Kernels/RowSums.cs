using System.Runtime.CompilerServices;

namespace Testbed.Numerics;

/// <summary>One sum along each row of a matrix.</summary>
internal static unsafe class RowSums
{
    /// <summary>y = A·x, or A·x*, where the rows of A start <paramref name="rowStep"/> apart.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void Apply(ReadOnlySpan<Complex> a, int rowStep, ReadOnlySpan<Complex> x, Span<Complex> y, bool conjugate)
    {
        fixed (Complex* rows = a[..Math.Max(0, ((y.Length - 1) * rowStep) + x.Length)], vector = x, result = y)
        {
            var loop = new ApplyLoop { A = rows, X = vector, Y = result, Rows = y.Length, RowStep = rowStep, Sign = conjugate ? -1 : 1 };
            Overlapped.Run(ref loop, x.Length);
        }
    }

    private struct ApplyLoop : ILaneLoop
    {
        public Complex* A, X, Y;
        public nint Rows, RowStep;
        public double Sign;

        // Four rows at a time; the last row stands in for any that are missing.
        [MethodImpl(Lanes.Hot)]
        public readonly void Run<T>(int start, int end)
            where T : unmanaged, ILanes<T>
        {
            nint last = end - T.Count;
            Complex* x = X;
            T tail = T.Load(x + last) * Overlapped.Fresh<T>(end), tailReal = T.Reals(tail), tailImaginary = T.Imaginaries(tail), turn = T.Conjugate(T.All(-Sign));
            for (nint i = 0; i < Rows; i += 4)
            {
                nint i1 = Math.Min(i + 1, Rows - 1), i2 = Math.Min(i + 2, Rows - 1), i3 = Math.Min(i + 3, Rows - 1);
                Complex* a0 = A + (i * RowStep), a1 = A + (i1 * RowStep), a2 = A + (i2 * RowStep), a3 = A + (i3 * RowStep);
                T r0 = default, r1 = default, r2 = default, r3 = default, j0 = default, j1 = default, j2 = default, j3 = default;
                for (nint k = 0; k < last; k += T.Count)
                {
                    T value = T.Load(x + k), real = T.Reals(value), imaginary = T.Imaginaries(value);
                    Step(a0 + k, real, imaginary, ref r0, ref j0);
                    Step(a1 + k, real, imaginary, ref r1, ref j1);
                    Step(a2 + k, real, imaginary, ref r2, ref j2);
                    Step(a3 + k, real, imaginary, ref r3, ref j3);
                }

                Step(a0 + last, tailReal, tailImaginary, ref r0, ref j0);
                Step(a1 + last, tailReal, tailImaginary, ref r1, ref j1);
                Step(a2 + last, tailReal, tailImaginary, ref r2, ref j2);
                Step(a3 + last, tailReal, tailImaginary, ref r3, ref j3);
                Y[i] = T.Sum(T.MultiplyAdd(T.Swap(j0), turn, r0));
                Y[i1] = T.Sum(T.MultiplyAdd(T.Swap(j1), turn, r1));
                Y[i2] = T.Sum(T.MultiplyAdd(T.Swap(j2), turn, r2));
                Y[i3] = T.Sum(T.MultiplyAdd(T.Swap(j3), turn, r3));
            }
        }

        [MethodImpl(Lanes.Inline)]
        private static void Step<T>(Complex* from, T real, T imaginary, ref T byReal, ref T byImaginary)
            where T : unmanaged, ILanes<T>
        {
            T value = T.Load(from);
            byReal = T.MultiplyAdd(value, real, byReal);
            byImaginary = T.MultiplyAdd(value, imaginary, byImaginary);
        }
    }
}
