using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Testbed.Numerics;

/// <summary>Vectorised operations on spans of complex numbers.</summary>
internal static class Vectors
{
    /// <summary>|z|², without the square root of <see cref="Complex.Magnitude"/>.</summary>
    public static double Power(this Complex z) => (z.Real * z.Real) + (z.Imaginary * z.Imaginary);

    public static double Energy(ReadOnlySpan<Complex> x) => TensorPrimitives.SumOfSquares(Doubles(x));

    /// <summary>‖x − y‖².</summary>
    public static double DistanceSquared(ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y)
    {
        double distance = x.IsEmpty ? 0 : TensorPrimitives.Distance(Doubles(x), Doubles(y));
        return distance * distance;
    }

    /// <summary>xᵀy.</summary>
    public static Complex Dot(ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y)
    {
        var (straight, crossed) = Products(x, y);
        return new(straight[0] - straight[1], crossed[0] + crossed[1]);
    }

    /// <summary>xᴴy.</summary>
    public static Complex Inner(ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y)
    {
        var (straight, crossed) = Products(x, y);
        return new(straight[0] + straight[1], crossed[0] - crossed[1]);
    }

    /// <summary>y += a·x.</summary>
    public static void AddScaled(Complex a, ReadOnlySpan<Complex> x, Span<Complex> y)
    {
        ref double from = ref MemoryMarshal.GetReference(Doubles(x));
        ref double to = ref MemoryMarshal.GetReference(Doubles(y[..x.Length]));
        nuint i = 0, end = (nuint)x.Length * 2;
        if (Vector256.IsHardwareAccelerated)
        {
            var turn = Vector256.Create(-a.Imaginary, a.Imaginary, -a.Imaginary, a.Imaginary);
            for (; i + 4 <= end; i += 4)
            {
                var v = Vector256.LoadUnsafe(ref from, i);
                (Vector256.LoadUnsafe(ref to, i) + (v * a.Real) + (Swap(v) * turn)).StoreUnsafe(ref to, i);
            }
        }

        for (; i < end; i += 2)
        {
            var v = Vector128.LoadUnsafe(ref from, i);
            (Vector128.LoadUnsafe(ref to, i) + (v * a.Real) + (Swap(v) * Vector128.Create(-a.Imaginary, a.Imaginary))).StoreUnsafe(ref to, i);
        }
    }

    /// <summary>x *= a.</summary>
    public static void Scale(Span<Complex> x, Complex a)
    {
        foreach (ref Complex value in x)
        {
            value *= a;
        }
    }

    public static Span<double> Doubles(Span<Complex> x) => MemoryMarshal.Cast<Complex, double>(x);

    public static ReadOnlySpan<double> Doubles(ReadOnlySpan<Complex> x) => MemoryMarshal.Cast<Complex, double>(x);

    // Sums of (xr·yr, xi·yi) and of (xr·yi, xi·yr), from which both kinds of product follow.
    private static (Vector128<double> Straight, Vector128<double> Crossed) Products(ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y)
    {
        ref double a = ref MemoryMarshal.GetReference(Doubles(x));
        ref double b = ref MemoryMarshal.GetReference(Doubles(y[..x.Length]));
        nuint i = 0, end = (nuint)x.Length * 2;
        Vector128<double> straight = default, crossed = default;
        if (Vector256.IsHardwareAccelerated)
        {
            Vector256<double> s = default, c = default;
            for (; i + 4 <= end; i += 4)
            {
                Vector256<double> u = Vector256.LoadUnsafe(ref a, i), v = Vector256.LoadUnsafe(ref b, i);
                s += u * v;
                c += u * Swap(v);
            }

            (straight, crossed) = (s.GetLower() + s.GetUpper(), c.GetLower() + c.GetUpper());
        }

        for (; i < end; i += 2)
        {
            Vector128<double> u = Vector128.LoadUnsafe(ref a, i), v = Vector128.LoadUnsafe(ref b, i);
            straight += u * v;
            crossed += u * Swap(v);
        }

        return (straight, crossed);
    }

    private static Vector256<double> Swap(Vector256<double> v) => Vector256.Shuffle(v, Vector256.Create(1L, 0, 3, 2));

    private static Vector128<double> Swap(Vector128<double> v) => Vector128.Shuffle(v, Vector128.Create(1L, 0));
}
