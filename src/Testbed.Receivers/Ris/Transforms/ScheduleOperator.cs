namespace Testbed.Receivers;

/// <summary>
/// Products with Ψ = W ⋄ S, which is never built. A row of columns holds one coefficient an element and then
/// one for the static path; a row of samples runs over the schedule's blocks and then those with the surface off.
/// Rows come in groups of one a stream.
/// </summary>
/// <remarks>
/// With a static path each element's mean coefficient is moved into that path. The model stays the same, and
/// two-state schedules a + b·(±1) and surface-off windows become orthogonal.
/// </remarks>
internal sealed class ScheduleOperator
{
    // A column whose energy has cancelled to this share is constant.
    private const double Cancelled = 1e-12;
    private readonly RisShape _shape;
    private readonly BlockTransform _transform;
    private readonly AlignedBuffer _code;

    // What each column adds to every block of the schedule, beside the transform, and to every block with the surface off.
    private readonly Complex[] _whileOn, _whileOff;
    private readonly bool _hasConstant = true;

    /// <param name="shape">The sizes.</param>
    /// <param name="transform">The products with S.</param>
    /// <param name="code">W, with the rows of Wd below it.</param>
    /// <param name="staticPath">Whether there is a static column.</param>
    /// <param name="exact">Whether to be taken as orthogonal only if it is so to rounding.</param>
    public ScheduleOperator(RisShape shape, BlockTransform transform, ComplexMatrix code, bool staticPath, bool exact = false)
    {
        (_shape, _transform, HasStatic) = (shape, transform, staticPath);
        _code = new(code.Data.Length);
        code.Transpose().Data.CopyTo(_code.Span);
        (_whileOn, _whileOff, Means) = (new Complex[shape.Stride], new Complex[shape.Stride], new Complex[shape.Elements]);
        Weights = new ComplexMatrix(shape.Streams, shape.Stride);
        Center();
        _hasConstant = Vectors.Energy(_whileOn) > 0;
        double skew = MeasureSkew();
        IsOrthogonal = skew < (exact ? 1e-13 : BlockTransform.MaxDeviation / 10) && BlindElement is null;
        Skew = IsOrthogonal ? skew : 0;
    }

    public bool HasStatic { get; }

    public BlockTransform Transform => _transform;

    /// <summary>Each element's mean coefficient; with a static path, that column holds Hd + Σ_n Means[n]·cascaded[n].</summary>
    public Complex[] Means { get; }

    /// <summary>The squared norm of each column of Ψ, L×Stride; real.</summary>
    public ComplexMatrix Weights { get; }

    /// <summary>Whether the columns of Ψ are orthogonal, up to <see cref="Skew"/>.</summary>
    public bool IsOrthogonal { get; }

    /// <summary>The relative error of taking it as orthogonal.</summary>
    public double Skew { get; }

    /// <summary>The relative distance of its coefficients from the real ones.</summary>
    public double Deviation => _transform.Deviation;

    /// <summary>An element that leaves no trace of its own, being always off or never changing beside a static path.</summary>
    public int? BlindElement { get; private set; }

    /// <summary>An element that never changes, and so would take up a static path that was not declared.</summary>
    public int? ConstantElement { get; private set; }

    /// <summary>How many groups of rows are best handled in one call.</summary>
    public int Groups => Math.Max(1, _transform.Batch / _shape.Streams);

    /// <summary>Wᵀ, L×Length.</summary>
    public ReadOnlySpan<Complex> Code => _code.Span;

    /// <summary>columns = samples·Ψ*: the matched filter.</summary>
    public void Analyze(ReadOnlySpan<Complex> samples, Span<Complex> columns)
    {
        int length = _shape.Length, stride = _shape.Stride, blocks = _shape.Blocks, period = _transform.Period, rows = samples.Length / length;
        for (int first = 0, count; first < rows; first += count)
        {
            count = Math.Min(_transform.Batch, rows - first);
            for (int i = 0; i < count; i++)
            {
                ReadOnlySpan<Complex> row = samples.Slice((first + i) * length, length), code = CodeOf(first + i);
                for (int k = 0; k < blocks; k += period)
                {
                    Vectors.Multiply(code.Slice(k, period), row[k..], _transform.Samples(i), conjugate: true, add: k > 0);
                }
            }

            _transform.Analyze(count, columns[(first * stride)..]);
            for (int i = first; i < first + count; i++)
            {
                var into = columns.Slice(i * stride, stride);
                into[_shape.Elements..].Clear();
                if (_hasConstant)
                {
                    ReadOnlySpan<Complex> row = samples.Slice(i * length, length), code = CodeOf(i);
                    Vectors.AddScaled(Vectors.Inner(code[..blocks], row), _whileOn, into);
                    Vectors.AddScaled(Vectors.Inner(code[blocks..], row[blocks..]), _whileOff, into);
                }
            }
        }
    }

    /// <summary>samples = columns·Ψᵀ: each stream's channel in each block.</summary>
    public void Synthesize(ReadOnlySpan<Complex> columns, Span<Complex> samples)
    {
        int length = _shape.Length, stride = _shape.Stride, blocks = _shape.Blocks, period = _transform.Period, rows = columns.Length / stride;
        for (int first = 0, count; first < rows; first += count)
        {
            count = Math.Min(_transform.Batch, rows - first);
            var periods = _transform.Synthesize(count, columns[(first * stride)..]);
            for (int i = first; i < first + count; i++)
            {
                var row = samples.Slice(i * length, length);
                var code = CodeOf(i);
                for (int k = 0; k < blocks; k += period)
                {
                    Vectors.Multiply(periods.Slice((i - first) * period, period), code[k..], row[k..]);
                }

                row[blocks..].Clear();
                if (_hasConstant)
                {
                    Vectors.AddScaled(Vectors.Inner(_whileOn, columns[(i * stride)..]), code[..blocks], row);
                    Vectors.AddScaled(Vectors.Inner(_whileOff, columns[(i * stride)..]), code[blocks..], row[blocks..]);
                }
            }
        }
    }

    /// <summary>The matched filter's answer to a static path of one on each stream, L×Stride.</summary>
    public ComplexMatrix StaticResponse()
    {
        var response = new ComplexMatrix(_shape.Streams, _shape.Stride);
        Analyze(Code, response.Data);
        return response;
    }

    private ReadOnlySpan<Complex> CodeOf(int row) => _code.Rows(row % _shape.Streams, _shape.Length);

    // The constant parts are still zero here, so the operator is F alone. They are stored conjugated.
    private void Center()
    {
        int elements = _shape.Elements, streams = _shape.Streams, blocks = _shape.Blocks;
        var sums = StaticResponse().Conjugate();
        double[] on = new double[streams], off = new double[streams];
        double[][] powers = new double[streams][];
        for (int l = 0; l < streams; l++)
        {
            double[] folded = new double[_transform.Period];
            for (int k = 0; k < blocks; k++)
            {
                folded[k % folded.Length] += CodeOf(l)[k].Power();
            }

            (on[l], off[l], powers[l]) = (folded.Sum(), Vectors.Energy(CodeOf(l)[blocks..]), _transform.Powers(folded));
            Weights[l, elements] = HasStatic ? on[l] + off[l] : 0;
        }

        double allOn = on.Sum(), all = allOn + off.Sum();
        for (int n = 0; n < elements; n++)
        {
            Complex offset = _transform.Offsets[n], sum = offset * allOn;
            for (int l = 0; l < streams; l++)
            {
                sum += sums[l, n];
            }

            Means[n] = all > 0 ? sum / all : 0;
            Complex moved = HasStatic ? Means[n] : 0, constant = offset - moved;
            (_whileOn[n], _whileOff[n]) = (Complex.Conjugate(constant), -Complex.Conjugate(moved));
            double total = 0;
            for (int l = 0; l < streams; l++)
            {
                double plain = powers[l][n] + (constant.Power() * on[l]) + (moved.Power() * off[l]);
                double weight = plain + (2 * (Complex.Conjugate(constant) * sums[l, n]).Real);
                Weights[l, n] = weight > Cancelled * plain ? weight : 0;
                BlindElement ??= Weights[l, n] == 0 ? n : null;
                total += weight;
            }

            ConstantElement ??= !HasStatic && Means[n].Power() * all > 0.99 * total ? n : null;
        }

        _whileOn[elements] = _whileOff[elements] = HasStatic ? 1 : 0;
    }

    // The RMS size of the normalised Gram matrix off its diagonal, from one product with a random vector.
    private double MeasureSkew()
    {
        int streams = _shape.Streams, length = _shape.Length;
        var random = new SeededRandom(0);
        Complex[] probe = Array.ConvertAll(Weights.Data, weight => weight.Real > 0 ? random.Phasor() / Math.Sqrt(weight.Real) : 0);
        Complex[] samples = new Complex[streams * length], answer = new Complex[probe.Length];
        Synthesize(probe, samples);
        for (int l = 1; l < streams; l++)
        {
            Vectors.AddScaled(1, samples.AsSpan(l * length, length), samples);
        }

        for (int l = 1; l < streams; l++)
        {
            Array.Copy(samples, 0, samples, l * length, length);
        }

        Analyze(samples, answer);
        double error = 0;
        for (int i = 0; i < probe.Length; i++)
        {
            error += Weights.Data[i].Real is > 0 and var weight ? (answer[i] - (weight * probe[i])).Power() / weight : 0;
        }

        return Math.Sqrt(error / (streams * _shape.Elements));
    }
}
