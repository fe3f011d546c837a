using System.Runtime.CompilerServices;

namespace Testbed.Numerics;

/// <summary>Many small outer products in one pass.</summary>
internal static unsafe class OuterProducts
{
    /// <summary>into[i, r, j] = a[r, i]·b[r, j].</summary>
    [MethodImpl(Lanes.Hot)]
    public static void Write(ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b, Span<Complex> into, int rows = 1)
    {
        fixed (Complex* left = a, right = b, result = into[..(a.Length / rows * b.Length)])
        {
            var loop = new Loop { A = left, B = right, Into = result, Rows = rows, Count = a.Length / rows, Length = b.Length / rows };
            Overlapped.Run(ref loop, b.Length / rows);
        }
    }

    /// <summary>into[r, j] = a[r]·b[r, j].</summary>
    [MethodImpl(Lanes.Hot)]
    public static void ScaleRows(ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b, Span<Complex> into)
    {
        if (a.Length == b.Length)
        {
            Vectors.Multiply(a, b, into);
        }
        else
        {
            Write(a, b, into, rows: a.Length);
        }
    }

    private struct Loop : ILaneLoop
    {
        public Complex* A, B, Into;
        public nint Rows, Count, Length;

        [MethodImpl(Lanes.Hot)]
        public readonly void Run<T>(int start, int end)
            where T : unmanaged, ILanes<T>
        {
            Complex* to = Into;
            nint last = end - T.Count;
            for (nint i = 0; i < Count; i++)
            {
                for (nint r = 0; r < Rows; r++, to += Length)
                {
                    Complex* factor = A + (r * Count) + i, row = B + (r * Length);
                    T real = T.All(((double*)factor)[0]), imaginary = T.All(((double*)factor)[1]);
                    for (nint j = start; j < last; j += T.Count)
                    {
                        T.Store(Lanes.Times(T.Load(row + j), real, imaginary), to + j);
                    }

                    T.Store(Lanes.Times(T.Load(row + last), real, imaginary), to + last);
                }
            }
        }
    }
}
