using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Testbed.Numerics;

/// <summary>Vectorised operations on spans of complex numbers. The first span sets the length.</summary>
internal static unsafe class Vectors
{
    /// <summary>|z|², without the square root of <see cref="Complex.Magnitude"/>.</summary>
    [MethodImpl(Lanes.Inline)]
    public static double Power(this Complex z) => (z.Real * z.Real) + (z.Imaginary * z.Imaginary);

    public static double Energy(ReadOnlySpan<Complex> x) => Inner(x, x).Real;

    /// <summary>‖x − y‖².</summary>
    public static double DistanceSquared(ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(y.Length, x.Length);
        double distance = x.IsEmpty ? 0 : TensorPrimitives.Distance(Doubles(x), Doubles(y));
        return distance * distance;
    }

    /// <summary>xᵀy.</summary>
    public static Complex Dot(ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y)
    {
        var (straight, crossed) = Sums(x, y);
        return new(straight.Real - straight.Imaginary, crossed.Real + crossed.Imaginary);
    }

    /// <summary>xᴴy.</summary>
    public static Complex Inner(ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y)
    {
        var (straight, crossed) = Sums(x, y);
        return new(straight.Real + straight.Imaginary, crossed.Real - crossed.Imaginary);
    }

    /// <summary>y += a·x.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void AddScaled(Complex a, ReadOnlySpan<Complex> x, Span<Complex> y)
    {
        fixed (Complex* from = x, to = y[..x.Length])
        {
            var loop = new ScaleLoop(a, from, to, add: true);
            Lanes.Run(ref loop, x.Length);
        }
    }

    /// <summary>x *= a.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void Scale(Span<Complex> x, Complex a)
    {
        fixed (Complex* values = x)
        {
            var loop = new ScaleLoop(a, values, values, add: false);
            Lanes.Run(ref loop, x.Length);
        }
    }

    /// <summary>z = x∘y, or z += x∘y, with y conjugated if asked; z may be x or y.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void Multiply(ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y, Span<Complex> z, bool conjugate = false, bool add = false)
    {
        fixed (Complex* a = x, b = y[..x.Length], to = z[..x.Length])
        {
            var loop = new MultiplyLoop(a, b, to, conjugate, add);
            Lanes.Run(ref loop, x.Length);
        }
    }

    public static void Conjugate(Span<Complex> x)
    {
        foreach (ref Complex value in x)
        {
            value = Complex.Conjugate(value);
        }
    }

    public static Span<double> Doubles(Span<Complex> x) => MemoryMarshal.Cast<Complex, double>(x);

    public static ReadOnlySpan<double> Doubles(ReadOnlySpan<Complex> x) => MemoryMarshal.Cast<Complex, double>(x);

    // Sums of (xr·yr, xi·yi) and of (xr·yi, xi·yr), from which both kinds of product follow.
    [MethodImpl(Lanes.Hot)]
    private static (Complex Straight, Complex Crossed) Sums(ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y)
    {
        fixed (Complex* a = x, b = y[..x.Length])
        {
            var loop = new SumLoop(a, b);
            Lanes.Run(ref loop, x.Length);
            return (loop.Straight, loop.Crossed);
        }
    }

    private struct SumLoop(Complex* x, Complex* y) : ILaneLoop
    {
        public Complex Straight, Crossed;

        [MethodImpl(Lanes.Inline)]
        public void Run<T>(int start, int end)
            where T : unmanaged, ILanes<T>
        {
            T straight = default, crossed = default, straight2 = default, crossed2 = default;
            nint i = start;
            for (; i + T.Count < end; i += 2 * T.Count)
            {
                T a = T.Load(x + i), b = T.Load(y + i), a2 = T.Load(x + i + T.Count), b2 = T.Load(y + i + T.Count);
                straight = T.MultiplyAdd(a, b, straight);
                crossed = T.MultiplyAdd(a, T.Swap(b), crossed);
                straight2 = T.MultiplyAdd(a2, b2, straight2);
                crossed2 = T.MultiplyAdd(a2, T.Swap(b2), crossed2);
            }

            if (i < end)
            {
                T a = T.Load(x + i), b = T.Load(y + i);
                straight = T.MultiplyAdd(a, b, straight);
                crossed = T.MultiplyAdd(a, T.Swap(b), crossed);
            }

            Straight += T.Sum(straight + straight2);
            Crossed += T.Sum(crossed + crossed2);
        }
    }

    private readonly struct ScaleLoop(Complex factor, Complex* x, Complex* y, bool add) : ILaneLoop
    {
        [MethodImpl(Lanes.Inline)]
        public void Run<T>(int start, int end)
            where T : unmanaged, ILanes<T>
        {
            T real = T.All(factor.Real), imaginary = T.All(factor.Imaginary);
            for (nint i = start; i < end; i += T.Count)
            {
                T scaled = Lanes.Times(T.Load(x + i), real, imaginary);
                T.Store(add ? scaled + T.Load(y + i) : scaled, y + i);
            }
        }
    }

    private readonly struct MultiplyLoop(Complex* x, Complex* y, Complex* z, bool conjugate, bool add) : ILaneLoop
    {
        [MethodImpl(Lanes.Inline)]
        public void Run<T>(int start, int end)
            where T : unmanaged, ILanes<T>
        {
            T sign = conjugate ? T.Conjugate(T.All(1)) : T.All(1);
            for (nint i = start; i < end; i += T.Count)
            {
                T product = Lanes.Times(T.Load(y + i) * sign, T.Load(x + i));
                T.Store(add ? product + T.Load(z + i) : product, z + i);
            }
        }
    }
}
