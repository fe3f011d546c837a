using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Testbed.Receivers;

/// <summary>
/// The design under coupling. A reading is 1ᵀ(X⁻¹ − S)⁻¹c = uᵀc, with X its coefficients on a diagonal, so it stays linear
/// in the paths c. Gauss-Seidel sweeps find u for a register of readings at once, in single precision.
/// </summary>
internal sealed class CoupledDesign
{
    /// <summary>The most readings times elements for which coupling is fitted, and the most elements.</summary>
    public const int MostEntries = 1 << 22, MostElements = 1024;

    private const int MostSweeps = 40;

    // The share of the waves' energy by which the last sweep may change them. A gradient need not be exact.
    private const float Tolerance = 1e-5f, RoughTolerance = 3e-3f;
    private static readonly int Width = Vector<float>.Count;
    private readonly int _readings, _elements, _padded;

    // Each element's place in a grid with a border of zeros, and the step to each neighbour there.
    private readonly int[] _places, _steps;
    private readonly Lane[][] _coefficients, _waves;

    /// <param name="rows">X for each reading, K×N.</param>
    /// <param name="columns">Columns of elements.</param>
    public CoupledDesign(ComplexMatrix rows, int columns)
    {
        const int Border = Neighbours.Reach;
        int stride = columns + Border;
        (_readings, _elements) = (rows.Rows, rows.Columns);
        _padded = ((_elements / columns) + (2 * Border) + 1) * stride + Border;
        _places = [.. Enumerable.Range(0, _elements).Select(n => (((n / columns) + Border) * stride) + (n % columns) + Border)];
        _steps = [.. Neighbours.Offsets.Select(offset => (offset.Down * stride) + offset.Across)];
        _coefficients = [.. Enumerable.Range(0, (_readings + Width - 1) / Width).Select(chunk => Lanes(rows, chunk))];
        _waves = Array.ConvertAll(_coefficients, _ => new Lane[_padded]);
    }

    /// <summary>Room for rows that are needed only until the next call.</summary>
    public ComplexMatrix Scratch => field ??= new(_readings, _elements);

    /// <summary>The rows u under these terms of coupling; null when the waves do not die away.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ComplexMatrix? Rows(ReadOnlySpan<Complex> terms, ComplexMatrix? into = null)
    {
        // u = X·(1 + Sᵀu), and the transpose swaps each neighbour with the opposite one.
        Lane[] transposed = [.. terms.ToArray().Reverse().Select(Lane.All)], ones = [.. _places.Select(_ => Lane.All(1))];
        var rows = into ?? new ComplexMatrix(_readings, _elements);
        for (int chunk = 0; chunk < _waves.Length; chunk++)
        {
            if (!Solve(transposed, _coefficients[chunk], ones, _waves[chunk], Tolerance))
            {
                return null;
            }

            var floats = MemoryMarshal.Cast<Lane, float>(_waves[chunk].AsSpan());
            for (int k = chunk * Width; k < Math.Min(_readings, (chunk + 1) * Width); k++)
            {
                var row = rows.Row(k);
                for (int n = 0, lane = k % Width; n < row.Length; n++)
                {
                    int at = (2 * Width * _places[n]) + lane;
                    row[n] = new(floats[at], floats[at + Width]);
                }
            }
        }

        return rows;
    }

    /// <summary>Adds the gradient in the terms, which must be those of the last call of <see cref="Rows"/>.</summary>
    /// <param name="terms">The terms.</param>
    /// <param name="paths">A row of N for each antenna.</param>
    /// <param name="residuals">A row of K for each antenna.</param>
    /// <param name="gradient">One entry a term.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddGradient(ReadOnlySpan<Complex> terms, ComplexMatrix paths, ComplexMatrix residuals, Span<Complex> gradient)
    {
        // A reading changes by uᵀ·dS·w, with w = X·(c + S·w); one w serves all antennas, weighted by their residuals.
        Lane[] straight = [.. terms.ToArray().Select(Lane.All)], w = new Lane[_padded], source = new Lane[_elements];
        var weights = residuals.Adjoint();
        for (int chunk = 0; chunk < _waves.Length; chunk++)
        {
            Array.Clear(source);
            Array.Clear(w);
            foreach (var (antenna, weight) in Lanes(weights, chunk).Index())
            {
                for (int n = 0; n < _elements; n++)
                {
                    source[n].Add(weight, Lane.All(paths[antenna, n]));
                }
            }

            Solve(straight, _coefficients[chunk], source, w, RoughTolerance);
            Lane[] u = _waves[chunk];
            for (int term = 0; term < _steps.Length; term++)
            {
                Lane sum = default;
                foreach (int place in _places)
                {
                    sum.Add(u[place], w[place + _steps[term]]);
                }

                gradient[term] += new Complex(Vector.Sum(sum.Real), -Vector.Sum(sum.Imaginary));
            }
        }
    }

    // Some rows of a matrix, side by side.
    private static Lane[] Lanes(ComplexMatrix rows, int chunk)
    {
        var lanes = new Lane[rows.Columns];
        Span<float> real = stackalloc float[Width], imaginary = stackalloc float[Width];
        for (int n = 0; n < lanes.Length; n++)
        {
            for (int i = 0, k = chunk * Width; i < Width && k < rows.Rows; i++, k++)
            {
                (real[i], imaginary[i]) = ((float)rows[k, n].Real, (float)rows[k, n].Imaginary);
            }

            lanes[n] = new() { Real = new(real), Imaginary = new(imaginary) };
        }

        return lanes;
    }

    // waves = X·(source + terms·waves), starting from the waves that are there.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe bool Solve(Lane[] terms, Lane[] coefficients, Lane[] source, Lane[] waves, float tolerance)
    {
        fixed (Lane* term = terms, wave = waves)
        fixed (int* steps = _steps)
        {
            for (int sweep = 0; sweep < MostSweeps; sweep++)
            {
                Vector<float> change = default, energy = default;
                for (int n = 0; n < _places.Length; n++)
                {
                    Lane* here = wave + _places[n];
                    Lane above = source[n], below = default, next = default;
                    for (int t = 0, half = terms.Length / 2; t < half; t++)
                    {
                        above.Add(term[t], here[steps[t]]);
                        below.Add(term[half + t], here[steps[half + t]]);
                    }

                    next.Add(coefficients[n], new() { Real = above.Real + below.Real, Imaginary = above.Imaginary + below.Imaginary });
                    Vector<float> real = next.Real - here->Real, imaginary = next.Imaginary - here->Imaginary;
                    change += (real * real) + (imaginary * imaginary);
                    energy += (next.Real * next.Real) + (next.Imaginary * next.Imaginary);
                    *here = next;
                }

                if (Vector.Sum(change) <= tolerance * Vector.Sum(energy) && float.IsFinite(Vector.Sum(energy)))
                {
                    return true;
                }
            }
        }

        Array.Clear(waves);
        return false;
    }

    /// <summary>One complex number for each of several readings.</summary>
    private struct Lane
    {
        public Vector<float> Real, Imaginary;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Lane All(Complex value) => new() { Real = new((float)value.Real), Imaginary = new((float)value.Imaginary) };

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(in Lane a, in Lane b)
        {
            Real += Vector.MultiplyAddEstimate(a.Real, b.Real, -(a.Imaginary * b.Imaginary));
            Imaginary += Vector.MultiplyAddEstimate(a.Real, b.Imaginary, a.Imaginary * b.Real);
        }
    }
}
