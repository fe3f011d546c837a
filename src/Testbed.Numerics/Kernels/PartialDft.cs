using System.Numerics;

namespace Testbed.Numerics;

/// <summary>A run of consecutive indices, which may wrap around.</summary>
internal readonly record struct IndexWindow(int Start, int Count);

/// <summary>
/// A block of the DFT matrix of any order: y[i] = Σ x[k]·exp(−j2π(i + i₀)(k + k₀)/n). Orders that <see cref="Fft"/>
/// does not take go through Bluestein's convolution, whose length is that of the two windows together.
/// </summary>
internal sealed class PartialDft
{
    private readonly Fft _fft;
    private readonly IndexWindow _inputs, _outputs;
    private readonly AlignedBuffer _values, _scratch;
    private readonly (AlignedBuffer Before, AlignedBuffer Kernel, AlignedBuffer After)? _chirps;

    public PartialDft(int order, IndexWindow inputs, IndexWindow outputs)
    {
        (_inputs, _outputs) = (inputs, outputs);
        bool direct = Fft.Supports(order);
        _fft = new Fft(direct ? order : Math.Max(16, (int)BitOperations.RoundUpToPowerOf2((uint)(inputs.Count + outputs.Count - 1))));
        int length = _fft.Length;
        (_values, _scratch) = (new(length), new(length));
        if (direct)
        {
            return;
        }

        // ik = (i² + k² − (i − k)²)/2. The second FFT stands for an inverse one, so it leaves index i at −i.
        AlignedBuffer before = new(inputs.Count), kernel = new(length), after = new(outputs.Count);
        for (long k = 0; k < inputs.Count; k++)
        {
            before.Span[(int)k] = Fft.Root((k * k) + (2 * k * outputs.Start), 2L * order);
        }

        for (long i = 0; i < outputs.Count; i++)
        {
            after.Span[(int)i] = Fft.Root((i * i) + (2 * (i + outputs.Start) * inputs.Start), 2L * order) / length;
        }

        for (long lag = 1 - inputs.Count; lag < outputs.Count; lag++)
        {
            _values.Span[(int)((lag + length) % length)] = Fft.Root(-lag * lag, 2L * order);
        }

        _fft.Transform(_values.Span, _scratch.Span).CopyTo(kernel.Span);
        _chirps = (before, kernel, after);
    }

    /// <summary>Where the caller writes x; it is overwritten by each transform.</summary>
    public Span<Complex> Input => _chirps is null && _inputs.Start + _inputs.Count <= _fft.Length
        ? _values.Span.Slice(_inputs.Start, _inputs.Count)
        : _scratch.Span[.._inputs.Count];

    /// <summary>Transforms <see cref="Input"/>; the result holds until that is next written.</summary>
    public Span<Complex> Transform() => _chirps is var (before, kernel, after) ? Convolve(before.Span, kernel.Span, after.Span) : Direct();

    private Span<Complex> Direct()
    {
        Span<Complex> values = _values.Span, scratch = _scratch.Span;
        int end = _inputs.Start + _inputs.Count, wrapped = end - values.Length;
        if (wrapped > 0)
        {
            scratch[..(_inputs.Count - wrapped)].CopyTo(values[_inputs.Start..]);
            scratch[(_inputs.Count - wrapped).._inputs.Count].CopyTo(values);
            values[wrapped.._inputs.Start].Clear();
        }
        else
        {
            values[.._inputs.Start].Clear();
            values[end..].Clear();
        }

        var result = _fft.Transform(values, scratch);
        wrapped = _outputs.Start + _outputs.Count - values.Length;
        if (wrapped <= 0)
        {
            return result.Slice(_outputs.Start, _outputs.Count);
        }

        var spare = result == values ? scratch : values;
        result[_outputs.Start..].CopyTo(spare);
        result[..wrapped].CopyTo(spare[(_outputs.Count - wrapped)..]);
        return spare[.._outputs.Count];
    }

    private Span<Complex> Convolve(Span<Complex> before, Span<Complex> kernel, Span<Complex> after)
    {
        Span<Complex> values = _values.Span, scratch = _scratch.Span;
        Vectors.Multiply(before, scratch, values);
        values[before.Length..].Clear();
        Vectors.Multiply(_fft.Transform(values, scratch), kernel, values);
        var result = _fft.Transform(values, scratch);
        var spare = (result == values ? scratch : values)[..after.Length];
        spare[0] = result[0];
        for (int i = 1; i < spare.Length; i++)
        {
            spare[i] = result[^i];
        }

        Vectors.Multiply(spare, after, spare);
        return spare;
    }
}
