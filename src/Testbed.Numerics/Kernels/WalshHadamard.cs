using System.Runtime.CompilerServices;

namespace Testbed.Numerics;

/// <summary>y[i] = Σ x[k]·(−1)^popcount(i &amp; k), in place, for a length that is a power of two.</summary>
internal static unsafe class WalshHadamard
{
    [MethodImpl(Lanes.Hot)]
    public static void Transform(Span<Complex> values)
    {
        fixed (Complex* x = values)
        {
            for (int stride = 1; stride < values.Length; stride *= 4)
            {
                var pass = new Pass(x, values.Length, stride);
                Lanes.Run(ref pass, stride);
            }
        }
    }

    private readonly struct Pass(Complex* values, nint length, nint stride) : ILaneLoop
    {
        [MethodImpl(Lanes.Hot)]
        public void Run<T>(int start, int end)
            where T : unmanaged, ILanes<T>
        {
            nint s = stride;
            if (2 * s == length)
            {
                for (Complex* x = values + start, last = values + end; x < last; x += T.Count)
                {
                    T a = T.Load(x), b = T.Load(x + s);
                    T.Store(a + b, x);
                    T.Store(a - b, x + s);
                }

                return;
            }

            for (Complex* group = values, stop = values + length; group < stop; group += 4 * s)
            {
                for (Complex* x = group + start, last = group + end; x < last; x += T.Count)
                {
                    T a = T.Load(x), b = T.Load(x + s), c = T.Load(x + (2 * s)), d = T.Load(x + (3 * s));
                    T sum = a + b, difference = a - b, upperSum = c + d, upperDifference = c - d;
                    T.Store(sum + upperSum, x);
                    T.Store(difference + upperDifference, x + s);
                    T.Store(sum - upperSum, x + (2 * s));
                    T.Store(difference - upperDifference, x + (3 * s));
                }
            }
        }
    }
}
