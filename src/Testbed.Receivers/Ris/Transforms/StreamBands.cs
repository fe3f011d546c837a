namespace Testbed.Receivers;

/// <summary>
/// The DFT and Sylvester designs, whose code moves each stream to its own band of the spectrum. One transform of a row
/// then shows every stream's part of it, where any other schedule needs a transform for each.
/// </summary>
internal sealed class StreamBands
{
    // Phases of thousands of turns, as a script computes them, are right to about this.
    private const double SameCode = 1e-11;

    // Half a page, so that the FFT's two arrays do not compete for the same lines of the first cache.
    private const int Stagger = 128;
    private readonly RisShape _shape;
    private readonly Fft? _fft;
    private readonly AlignedBuffer _rows, _gains;
    private readonly int[] _starts;

    private StreamBands(RisShape shape, int[] starts, AlignedBuffer gains, bool walsh)
    {
        (_shape, _starts, _gains) = (shape, starts, gains);
        _fft = walsh ? null : new(shape.Length);
        _rows = new(((shape.Streams + 1L) * shape.Length) + Stagger);
    }

    /// <summary>Where the caller writes one group of rows of samples; <see cref="Analyze"/> overwrites it.</summary>
    public Span<Complex> Samples => _rows.Span[(_shape.Length + Stagger)..];

    /// <summary>Null unless the schedule is one of those designs, with no static path and at a length that has a fast transform.</summary>
    public static StreamBands? Recognize(RisShape shape, ScheduleOperator schedule)
    {
        int length = shape.Length, elements = shape.Elements;

        // Sylvester's columns, played several times over, are also columns of the larger matrix.
        bool walsh = schedule.Transform is WalshTransform;
        if (schedule is not { HasStatic: false, Transform: BinnedTransform { FirstBin: { } firstBin } transform }
            || !(walsh ? int.IsPow2(length) : transform.Period == length && Fft.Supports(length))
            || Vectors.Energy(transform.Offsets) > SameCode * SameCode * Vectors.Energy(transform.ConjugateGains))
        {
            return null;
        }

        int[] starts = new int[shape.Streams];
        var gains = new AlignedBuffer(shape.Streams * elements);
        for (int l = 0; l < starts.Length; l++)
        {
            var code = schedule.Code.Slice(l * length, length);
            if ((walsh ? WalshStart(code, firstBin, elements) : FourierStart(code, firstBin)) is not { } start || start + elements > length)
            {
                return null;
            }

            starts[l] = start;
            Vectors.AddScaled(Complex.Conjugate(code[0]), transform.ConjugateGains, gains.Rows(l, elements));
        }

        return new(shape, starts, gains, walsh);
    }

    /// <summary>As <see cref="ScheduleOperator.Analyze"/>. It also adds U·Pᴴ to the overlaps, L×L, where P is each row of the samples U cut to its own band.</summary>
    public void Analyze(Span<Complex> columns, Span<Complex> overlaps)
    {
        int streams = _shape.Streams, length = _shape.Length, elements = _shape.Elements;
        bool conjugated = _fft is not null;
        var spectra = Transform(streams);
        for (int l = 0; l < streams; l++)
        {
            var own = spectra.Slice((l * length) + _starts[l], elements);
            var into = columns.Slice(l * _shape.Stride, _shape.Stride);
            Vectors.Multiply(_gains.Rows(l, elements), own, into, conjugated);
            into[elements..].Clear();
            for (int j = 0; j < streams; j++)
            {
                Complex overlap = Vectors.Inner(own, spectra[((j * length) + _starts[l])..]) * (1.0 / length);
                overlaps[(j * streams) + l] += conjugated ? Complex.Conjugate(overlap) : overlap;
            }
        }
    }

    /// <summary>One row cut to each stream's band, as a group of rows of samples, K times too large; valid until <see cref="Samples"/> is written.</summary>
    public ReadOnlySpan<Complex> Split(ReadOnlySpan<Complex> row)
    {
        int length = _shape.Length, elements = _shape.Elements;
        row.CopyTo(Samples);
        var spectrum = Transform(1)[..length];

        // The spectrum may lie in the first row, so that is cut last.
        for (int l = _shape.Streams - 1; l >= 0; l--)
        {
            var into = Samples.Slice(l * length, length);
            spectrum.Slice(_starts[l], elements).CopyTo(into[_starts[l]..]);
            into[.._starts[l]].Clear();
            into[(_starts[l] + elements)..].Clear();
        }

        // Either transform is its own inverse, the FFT through its conjugation.
        return Transform(_shape.Streams)[..(_shape.Streams * length)];
    }

    // A code that is a column of the DFT matrix adds its bin to each element's.
    private static int? FourierStart(ReadOnlySpan<Complex> code, int firstBin)
    {
        int length = code.Length;
        long shift = ((long)Math.Round((code[0] * Complex.Conjugate(code[1])).Phase / Math.Tau * length) + length) % length;
        return Follows(code, k => Fft.Root(k * shift, length)) ? (int)((firstBin + shift) % length) : null;
    }

    // A column of Sylvester's matrix flips bits of each element's bin, which may take them out of order.
    private static int? WalshStart(ReadOnlySpan<Complex> code, int firstBin, int elements)
    {
        int flips = 0;
        for (int bit = 1; bit < code.Length; bit *= 2)
        {
            flips |= (code[0] * Complex.Conjugate(code[bit])).Real < 0 ? bit : 0;
        }

        int start = firstBin ^ flips;
        return Follows(code, k => 1 - (2 * (int.PopCount(k & flips) & 1))) && Enumerable.Range(0, elements).All(n => ((firstBin + n) ^ flips) == start + n) ? start : null;
    }

    private static bool Follows(ReadOnlySpan<Complex> code, Func<int, Complex> column)
    {
        for (int k = 0; k < code.Length; k++)
        {
            if (!((code[k] - (code[0] * column(k))).Power() < SameCode * SameCode * code[0].Power()))
            {
                return false;
            }
        }

        return true;
    }

    // The FFT takes the conjugated samples. Its spectra either stay in their rows, or all move up into the room before them.
    private Span<Complex> Transform(int rows)
    {
        bool inPlace = true;
        for (int l = 0, length = _shape.Length; l < rows; l++)
        {
            var row = Samples.Slice(l * length, length);
            if (_fft is null)
            {
                WalshHadamard.Transform(row);
            }
            else
            {
                inPlace = _fft.Transform(row, _rows.Rows(inPlace ? 0 : l, length), conjugate: true) == row;
            }
        }

        return inPlace ? Samples : _rows.Span;
    }
}
