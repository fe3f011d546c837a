using Testbed.Numerics;

namespace Testbed.Receivers;

/// <summary>
/// The DFT design, whose code moves each stream to its own band of the spectrum. One FFT of a row then shows every
/// stream's part of it, where any other schedule needs a transform for each.
/// </summary>
internal sealed class StreamBands
{
    // Phases of thousands of turns, as a script computes them, are right to about this.
    private const double SameCode = 1e-11;
    private readonly RisShape _shape;
    private readonly Fft _fft;
    private readonly AlignedBuffer _rows, _gains;
    private readonly int[] _starts;

    private StreamBands(RisShape shape, int[] starts, AlignedBuffer gains)
    {
        (_shape, _starts, _gains) = (shape, starts, gains);
        _fft = new(shape.Length);
        _rows = new((shape.Streams + 1L) * shape.Length);
    }

    /// <summary>Where the caller writes one group of rows of samples; <see cref="Analyze"/> overwrites it.</summary>
    public Span<Complex> Samples => _rows.Rows(1, _shape.Length, _shape.Streams);

    /// <summary>Null unless the schedule is that design, with no static path and at a length that <see cref="Fft"/> takes.</summary>
    public static StreamBands? Recognize(RisShape shape, ScheduleOperator schedule)
    {
        int length = shape.Length, elements = shape.Elements;
        if (schedule is not { HasStatic: false, Transform: FourierTransform { FirstBin: { } firstBin } transform } || transform.Period != length || !Fft.Supports(length))
        {
            return null;
        }

        int[] starts = new int[shape.Streams];
        var gains = new AlignedBuffer(shape.Streams * elements);
        for (int l = 0; l < starts.Length; l++)
        {
            var code = schedule.Code.Slice(l * length, length);
            long shift = ((long)Math.Round((code[0] * Complex.Conjugate(code[1])).Phase / Math.Tau * length) + length) % length;
            for (int k = 0; k < length; k++)
            {
                if (!((code[k] - (code[0] * Fft.Root(k * shift, length))).Power() < SameCode * SameCode * code[0].Power()))
                {
                    return null;
                }
            }

            starts[l] = (int)((firstBin + shift) % length);
            Vectors.AddScaled(Complex.Conjugate(code[0]), transform.ConjugateGains, gains.Rows(l, elements));
        }

        return starts.Max() + elements <= length ? new(shape, starts, gains) : null;
    }

    /// <summary>As <see cref="ScheduleOperator.Analyze"/>. It also adds U·Pᴴ to the overlaps, L×L, where P is each row of the samples U cut to its own band.</summary>
    public void Analyze(Span<Complex> columns, Span<Complex> overlaps)
    {
        int streams = _shape.Streams, length = _shape.Length, elements = _shape.Elements;

        // The spectra either stay in their rows or all move up by one.
        int first = 1;
        for (int l = 0; l < streams; l++)
        {
            var row = _rows.Rows(l + 1, length);
            first = _fft.Transform(row, _rows.Rows(first == 1 ? 0 : l, length), conjugate: true) == row ? 1 : 0;
        }

        for (int l = 0; l < streams; l++)
        {
            var own = _rows.Rows(first + l, length).Slice(_starts[l], elements);
            var into = columns.Slice(l * _shape.Stride, _shape.Stride);
            Vectors.Multiply(_gains.Rows(l, elements), own, into, conjugate: true);
            into[elements..].Clear();
            for (int j = 0; j < streams; j++)
            {
                overlaps[(j * streams) + l] += Vectors.Inner(_rows.Rows(first + j, length).Slice(_starts[l], elements), own) / length;
            }
        }
    }
}
