using System.Runtime.CompilerServices;
using Testbed.Numerics;

namespace Testbed.Benchmarks;

/// <summary>What one core can do at best.</summary>
internal static class MachineLimits
{
    private const int Steps = 100_000, Chains = 10;

    /// <summary>Floating-point operations a second, in independent multiply-adds on the widest registers.</summary>
    public static double PeakFlops() => Lanes512.IsSupported ? Peak<Lanes512>() : Lanes256.IsSupported ? Peak<Lanes256>() : Peak<Lanes128>();

    /// <summary>The time to read an array once, from whichever cache holds it.</summary>
    public static TimeSpan ReadTime(Complex[] values) => Timing.Median(() => Vectors.Energy(values));

    private static double Peak<T>()
        where T : unmanaged, ILanes<T> => 4.0 * T.Count * Steps * Chains / Timing.Median(() => MultiplyAdds(T.All(0.5))).TotalSeconds;

    [MethodImpl(Lanes.Hot)]
    private static Complex MultiplyAdds<T>(T x)
        where T : unmanaged, ILanes<T>
    {
        T a = T.All(1), b = T.All(2), c = T.All(3), d = T.All(4), e = T.All(5), f = T.All(6), g = T.All(7), h = T.All(8), i = T.All(9), j = T.All(10);
        for (int step = 0; step < Steps; step++)
        {
            a = T.MultiplyAdd(x, x, a);
            b = T.MultiplyAdd(x, x, b);
            c = T.MultiplyAdd(x, x, c);
            d = T.MultiplyAdd(x, x, d);
            e = T.MultiplyAdd(x, x, e);
            f = T.MultiplyAdd(x, x, f);
            g = T.MultiplyAdd(x, x, g);
            h = T.MultiplyAdd(x, x, h);
            i = T.MultiplyAdd(x, x, i);
            j = T.MultiplyAdd(x, x, j);
        }

        return T.Sum(a + b + c + d + e + f + g + h + i + j);
    }
}
