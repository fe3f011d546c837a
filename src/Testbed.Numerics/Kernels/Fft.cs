using System.Runtime.CompilerServices;

namespace Testbed.Numerics;

/// <summary>
/// y[i] = Σ x[k]·exp(−j2πik/n) by Stockham's algorithm, which needs no bit reversal. The length is a multiple
/// of 16 with small factors, so that after the first pass every butterfly fills whole registers.
/// </summary>
internal sealed unsafe class Fft
{
    private const int MaxRadix = 13;
    private readonly (int Radix, Complex[] Twiddles)[] _passes;
    private readonly AlignedBuffer _first;

    public Fft(int length)
    {
        Length = length;
        int quarter = length / 4;
        _first = new AlignedBuffer(3 * quarter);
        for (int i = 0; i < _first.Length; i++)
        {
            _first.Span[i] = Root((1 + (i / quarter)) * (i % quarter), length);
        }

        List<(int, Complex[])> passes = [];
        for (int rest = quarter; rest > 1;)
        {
            // Eights make the fewest passes over a long row, but must not leave a lone two.
            int size = rest, radix = size % 8 == 0 && size % 32 != 16 ? 8 : size % 4 == 0 ? 4 : Enumerable.Range(3, MaxRadix - 2).First(r => size % r == 0);

            // A pass of four or eight lists each butterfly's twiddles; any other looks them up among all the roots.
            passes.Add((radix, radix % 4 == 0
                ? [.. Enumerable.Range(0, size / radix * (radix - 1)).Select(i => Root((1 + (i % (radix - 1))) * (i / (radix - 1)), size))]
                : [.. Enumerable.Range(0, size).Select(i => Root(i, size))]));
            rest /= radix;
        }

        _passes = [.. passes];
    }

    public int Length { get; }

    // A last pass of four or eight writes the places that it reads, which spares the cache the other array.
    private bool EndsInPlace => _passes[^1].Radix % 4 == 0;

    public static bool Supports(int length)
    {
        int rest = length;
        for (int factor = 2; factor <= MaxRadix; factor++)
        {
            while (rest % factor == 0)
            {
                rest /= factor;
            }
        }

        return rest == 1 && length % 16 == 0;
    }

    /// <summary>exp(−j2π·index/order).</summary>
    public static Complex Root(long index, long order)
    {
        var (sin, cos) = double.SinCosPi(2.0 * (index % order) / order);
        return new(cos, -sin);
    }

    /// <summary>Transforms <paramref name="values"/> or their conjugates, overwriting both spans, and returns the one that holds the result.</summary>
    public Span<Complex> Transform(Span<Complex> values, Span<Complex> scratch, bool conjugate = false)
    {
        fixed (Complex* x = values[..Length], y = scratch[..Length], first = _first.Span)
        {
            if (Lanes512.IsSupported)
            {
                Passes<Lanes512>(x, y, first, conjugate);
            }
            else if (Lanes256.IsSupported)
            {
                Passes<Lanes256>(x, y, first, conjugate);
            }
            else
            {
                Passes<Lanes128>(x, y, first, conjugate);
            }
        }

        return ((_passes.Length % 2 == 1) == EndsInPlace ? scratch : values)[..Length];
    }

    [MethodImpl(Lanes.Hot)]
    private static void FirstFour<T>(Complex* x, Complex* y, Complex* w, nint quarter, bool conjugate)
        where T : unmanaged, ILanes<T>
    {
        for (Complex* end = x + quarter; x < end; x += T.Count, w += T.Count, y += 4 * T.Count)
        {
            Butterfly(x, quarter, out T a, out T b, out T c, out T d);
            if (conjugate)
            {
                T second = T.Conjugate(d);
                a = T.Conjugate(a);
                d = T.Conjugate(b);
                c = T.Conjugate(c);
                b = second;
            }

            T.StoreInterleaved(a, Lanes.Times(b, T.Load(w)), Lanes.Times(c, T.Load(w + quarter)), Lanes.Times(d, T.Load(w + (2 * quarter))), y);
        }
    }

    [MethodImpl(Lanes.Hot)]
    private static void Four<T>(Complex* x, Complex* y, double* w, nint quarter, nint stride)
        where T : unmanaged, ILanes<T>
    {
        // The first butterflies have no twiddles, and in the last pass they are all there is.
        Complex* last = x + quarter;
        for (Complex* end = x + stride; x < end; x += T.Count, y += T.Count)
        {
            Butterfly(x, quarter, out T a, out T b, out T c, out T d);
            T.Store(a, y);
            T.Store(b, y + stride);
            T.Store(c, y + (2 * stride));
            T.Store(d, y + (3 * stride));
        }

        while (x < last)
        {
            w += 6;
            y += 3 * stride;
            T r1 = T.All(w[0]), i1 = T.All(w[1]), r2 = T.All(w[2]), i2 = T.All(w[3]), r3 = T.All(w[4]), i3 = T.All(w[5]);
            for (Complex* end = x + stride; x < end; x += T.Count, y += T.Count)
            {
                Butterfly(x, quarter, out T a, out T b, out T c, out T d);
                T.Store(a, y);
                T.Store(Lanes.Times(b, r1, i1), y + stride);
                T.Store(Lanes.Times(c, r2, i2), y + (2 * stride));
                T.Store(Lanes.Times(d, r3, i3), y + (3 * stride));
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    private static void Eight<T>(Complex* x, Complex* y, double* w, nint eighth, nint stride)
        where T : unmanaged, ILanes<T>
    {
        T half = T.All(Math.Sqrt(0.5));
        for (Complex* last = x + eighth; x < last; w += 14, y += 7 * stride)
        {
            for (Complex* end = x + stride; x < end; x += T.Count, y += T.Count)
            {
                Butterfly(x, 2 * eighth, out T e0, out T e1, out T e2, out T e3);
                Butterfly(x + eighth, 2 * eighth, out T o0, out T o1, out T o2, out T o3);

                // The odd half turns by −45°, +90° and +45°; the last two then enter with a minus.
                o1 = (o1 - Lanes.Turn(o1)) * half;
                o2 = Lanes.Turn(o2);
                o3 = (o3 + Lanes.Turn(o3)) * half;
                T.Store(e0 + o0, y);
                T.Store(Twiddled(e1 + o1, w), y + stride);
                T.Store(Twiddled(e2 - o2, w + 2), y + (2 * stride));
                T.Store(Twiddled(e3 - o3, w + 4), y + (3 * stride));
                T.Store(Twiddled(e0 - o0, w + 6), y + (4 * stride));
                T.Store(Twiddled(e1 - o1, w + 8), y + (5 * stride));
                T.Store(Twiddled(e2 + o2, w + 10), y + (6 * stride));
                T.Store(Twiddled(e3 + o3, w + 12), y + (7 * stride));
            }
        }
    }

    [MethodImpl(Lanes.Inline)]
    private static T Twiddled<T>(T value, double* twiddle)
        where T : unmanaged, ILanes<T> => Lanes.Times(value, T.All(twiddle[0]), T.All(twiddle[1]));

    [MethodImpl(Lanes.Hot)]
    private static void AnyRadix<T>(Complex* x, Complex* y, Complex* roots, int size, int radix, nint stride)
        where T : unmanaged, ILanes<T>
    {
        int part = size / radix;
        for (int p = 0; p < part; p++)
        {
            for (int i = 0; i < radix; i++)
            {
                for (nint q = 0; q < stride; q += T.Count)
                {
                    T sum = default;
                    for (int k = 0, root = p * i; k < radix; k++, root += i * part, root -= root >= size ? size : 0)
                    {
                        sum += Lanes.Times(T.Load(x + q + (stride * (p + (k * part)))), T.All(roots[root].Real), T.All(roots[root].Imaginary));
                    }

                    T.Store(sum, y + q + (stride * ((radix * p) + i)));
                }
            }
        }
    }

    [MethodImpl(Lanes.Inline)]
    private static void Butterfly<T>(Complex* x, nint quarter, out T a, out T b, out T c, out T d)
        where T : unmanaged, ILanes<T>
    {
        T x0 = T.Load(x), x1 = T.Load(x + quarter), x2 = T.Load(x + (2 * quarter)), x3 = T.Load(x + (3 * quarter));
        T even = x0 + x2, odd = x1 + x3, difference = x0 - x2, turned = Lanes.Turn(x1 - x3);
        a = even + odd;
        b = difference - turned;
        c = even - odd;
        d = difference + turned;
    }

    [MethodImpl(Lanes.Hot)]
    private void Passes<T>(Complex* x, Complex* y, Complex* first, bool conjugate)
        where T : unmanaged, ILanes<T>
    {
        FirstFour<T>(x, y, first, Length / 4, conjugate);
        int stride = 4;
        foreach (var (radix, twiddles) in _passes)
        {
            Complex* from = y;
            y = stride * radix == Length && EndsInPlace ? y : x;
            x = from;
            fixed (Complex* w = twiddles)
            {
                if (radix == 4)
                {
                    Four<T>(x, y, (double*)w, Length / 4, stride);
                }
                else if (radix == 8)
                {
                    Eight<T>(x, y, (double*)w, Length / 8, stride);
                }
                else
                {
                    AnyRadix<T>(x, y, w, twiddles.Length, radix, stride);
                }
            }

            stride *= radix;
        }
    }
}
