using System.Numerics;
using System.Runtime.CompilerServices;

namespace Testbed.Numerics;

/// <summary>
/// Blackman and Vigna's xoshiro256++. Unlike <see cref="Random"/>, its sequence is fixed across
/// .NET versions, and it forks by name, so one new draw never shifts another's numbers.
/// </summary>
internal sealed class SeededRandom
{
    private const ulong Golden = 0x9E3779B97F4A7C15;
    private const int Batch = 32;
    private readonly ulong _key;
    private ulong _a, _b, _c, _d;

    public SeededRandom(long seed)
    {
        _key = (ulong)seed;
        _a = Mix(_key + Golden);
        _b = Mix(_a + Golden);
        _c = Mix(_b + Golden);
        _d = Mix(_c + Golden);
    }

    /// <summary>An independent stream that depends on the seed, the name and the index, not on earlier draws.</summary>
    public SeededRandom Fork(string name, long index = 0)
    {
        ulong key = Mix(_key + Golden);
        foreach (char letter in name)
        {
            key = Mix(key ^ letter);
        }

        return new SeededRandom((long)Mix(key + (Golden * (ulong)index)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong NextBits()
    {
        ulong result = BitOperations.RotateLeft(_a + _d, 23) + _a, shifted = _b << 17;
        _c ^= _a;
        _d ^= _b;
        _b ^= _c;
        _a ^= _d;
        _c ^= shifted;
        _d = BitOperations.RotateLeft(_d, 45);
        return result;
    }

    /// <summary>Uniform on [0, 1).</summary>
    public double NextDouble() => (long)(NextBits() >> 11) * (1.0 / (1L << 53));

    public double Uniform(double low, double high) => low + ((high - low) * NextDouble());

    /// <summary>Uniform on 0 … count − 1.</summary>
    public int Next(int count) => (int)Math.BigMul(NextBits(), (ulong)count, out _);

    public Complex Phasor() => Complex.FromPolarCoordinates(1, Math.Tau * NextDouble());

    /// <summary>A real Gaussian of unit variance.</summary>
    public double Gaussian() => ComplexGaussian(2).Real;

    /// <summary>A circular complex Gaussian with E|z|² = <paramref name="variance"/>.</summary>
    public Complex ComplexGaussian(double variance = 1)
    {
        while (true)
        {
            double x = (2 * NextDouble()) - 1, y = (2 * NextDouble()) - 1, radius = (x * x) + (y * y);
            if (radius is > 0 and < 1)
            {
                double scale = Math.Sqrt(-variance * Math.Log(radius) / radius);
                return new(x * scale, y * scale);
            }
        }
    }

    public ComplexMatrix GaussianMatrix(int rows, int columns, double variance = 1)
    {
        var matrix = new ComplexMatrix(rows, columns);
        AddNoise(matrix.Data, variance);
        return matrix;
    }

    /// <summary>Adds a <see cref="ComplexGaussian"/> to each value; drawing them in batches lets the logarithms go in vectors.</summary>
    public void AddNoise(Span<Complex> values, double variance)
    {
        Span<Complex> points = stackalloc Complex[Batch];
        Span<double> scales = stackalloc double[Batch];
        for (; variance > 0 && !values.IsEmpty; values = values[Math.Min(Batch, values.Length)..])
        {
            int count = Math.Min(Batch, values.Length);
            scales.Fill(1);
            for (int drawn = 0; drawn < count;)
            {
                double x = (2 * NextDouble()) - 1, y = (2 * NextDouble()) - 1, radius = (x * x) + (y * y);
                (points[drawn], scales[drawn]) = (new(x, y), radius);
                drawn += (radius > 0) & (radius < 1) ? 1 : 0;
            }

            for (int i = 0; i < count; i += Vector<double>.Count)
            {
                var radii = new Vector<double>(scales[i..]);
                Vector.SquareRoot(-variance * Vector.Log(radii) / radii).CopyTo(scales[i..]);
            }

            for (int i = 0; i < count; i++)
            {
                values[i] += points[i] * scales[i];
            }
        }
    }

    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
