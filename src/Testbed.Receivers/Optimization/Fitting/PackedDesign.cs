using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Testbed.Receivers;

/// <summary>
/// A design of few states. The states of up to eight elements share a byte, which indexes a table of their summed
/// paths (the method of Arlazarov, Dinic, Kronrod and Faradžev). So it is small, and a product is mostly look-ups.
/// </summary>
internal sealed unsafe class PackedDesign : DesignMatrix
{
    // Four bytes are looked up together, and their tables fit the first cache.
    private const int Together = 4, Codes = 256;
    private readonly int _readings, _elements, _symbols, _perByte, _words;
    private readonly uint[] _codes;
    private readonly ComplexMatrix _coefficients;

    public PackedDesign(PatternStore patterns, CentredTable table, int elements)
    {
        int states = table.Table.States;
        (_readings, _elements, _symbols) = (patterns.Count, elements, Math.Max(2, states + (patterns.HasOff ? 1 : 0)));

        // A table pays only when there are more readings than it has entries.
        _perByte = Math.Max(1, (int)(Math.Log(Math.Clamp(_readings / 4, 2, Codes) + 0.5) / Math.Log(_symbols)));
        _words = (elements + (Together * _perByte) - 1) / (Together * _perByte);
        _coefficients = ComplexMatrix.Create(elements, _symbols, (n, s) => table[n, s < states ? s : SurfacePattern.Off]);
        _codes = new uint[checked(_words * _readings)];
        for (int k = 0; k < _readings; k++)
        {
            Pack(patterns[k], k, states);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override ComplexMatrix Forward(ComplexMatrix paths)
    {
        var fields = new ComplexMatrix(paths.Rows, _readings);
        var sums = stackalloc Vector128<double>[Together * Codes];
        fixed (uint* codes = _codes)
        fixed (Complex* all = fields.Data)
        {
            for (int job = 0; job < paths.Rows * _words; job++)
            {
                var (row, word) = Math.DivRem(job, _words);
                for (int b = 0; b < Together; b++)
                {
                    Tabulate(paths.Row(row), (word * Together) + b, sums + (b * Codes));
                }

                var field = (Vector128<double>*)all + ((nint)row * _readings);
                uint* code = codes + ((nint)word * _readings);
                for (nint k = 0, count = _readings; k < count; k++)
                {
                    nuint c = code[k];
                    field[k] += sums[c & 255] + sums[Codes + ((c >> 8) & 255)]
                        + (sums[(2 * Codes) + ((c >> 16) & 255)] + sums[(3 * Codes) + (c >> 24)]);
                }
            }
        }

        return fields;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override ComplexMatrix Adjoint(ComplexMatrix fields)
    {
        var paths = new ComplexMatrix(fields.Rows, _elements);
        var bins = stackalloc Vector128<double>[Together * Codes];
        fixed (uint* codes = _codes)
        fixed (Complex* all = fields.Data)
        {
            for (int job = 0; job < fields.Rows * _words; job++)
            {
                var (row, word) = Math.DivRem(job, _words);
                var field = (Vector128<double>*)all + ((nint)row * _readings);
                uint* code = codes + ((nint)word * _readings);
                for (nint k = 0, count = _readings; k < count; k++)
                {
                    nuint c = code[k];
                    var value = field[k];
                    bins[c & 255] += value;
                    bins[Codes + ((c >> 8) & 255)] += value;
                    bins[(2 * Codes) + ((c >> 16) & 255)] += value;
                    bins[(3 * Codes) + (c >> 24)] += value;
                }

                for (int b = 0; b < Together; b++)
                {
                    Empty(bins + (b * Codes), (word * Together) + b, paths.Row(row));
                }
            }
        }

        return paths;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pack(int[] states, int reading, int off)
    {
        for (int first = 0, block = 0; first < _elements; first += _perByte, block++)
        {
            int code = 0;
            for (int n = Math.Min(first + _perByte, _elements) - 1; n >= first; n--)
            {
                code = (code * _symbols) + (states[n] < 0 ? off : states[n]);
            }

            _codes[(block / Together * _readings) + reading] |= (uint)code << (8 * (block % Together));
        }
    }

    // Each element in turn multiplies the length of the table.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Tabulate(ReadOnlySpan<Complex> paths, int block, Vector128<double>* sums)
    {
        sums[0] = default;
        for (int n = block * _perByte, size = 1; n < Math.Min((block + 1) * _perByte, _elements); n++, size *= _symbols)
        {
            for (int s = _symbols - 1; s >= 0; s--)
            {
                var term = _coefficients[n, s] * paths[n];
                var added = Vector128.Create(term.Real, term.Imaginary);
                for (int i = 0; i < size; i++)
                {
                    sums[(s * size) + i] = sums[i] + added;
                }
            }
        }
    }

    // The reverse, which leaves the bins at zero.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Empty(Vector128<double>* bins, int block, Span<Complex> paths)
    {
        int first = block * _perByte, end = Math.Min(first + _perByte, _elements), size = 1;
        for (int n = first + 1; n < end; n++)
        {
            size *= _symbols;
        }

        for (int n = end - 1; n >= first; n--, size /= _symbols)
        {
            for (int s = 0; s < _symbols; s++)
            {
                Vector128<double> sum = default;
                for (int i = 0; i < size; i++)
                {
                    var value = bins[(s * size) + i];
                    bins[(s * size) + i] = default;
                    bins[i] += value;
                    sum += value;
                }

                paths[n] += Complex.Conjugate(_coefficients[n, s]) * new Complex(sum[0], sum[1]);
            }
        }

        bins[0] = default;
    }
}
