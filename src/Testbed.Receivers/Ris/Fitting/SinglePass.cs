namespace Testbed.Receivers;

/// <summary>
/// A round of <see cref="OrthogonalFit"/> that reads the capture once. The step for X needs Y·Eᴴ, but the per-block channels E
/// are known only after the pass. Two things known during it are nearly E: the channels P before their rank-one fits, and their
/// nearest combination of the rows of U = Xᴴ·Y. So the turn of X is read from Y·Uᴴ·(U·Uᴴ)⁻¹·U·Pᴴ, which differs by noise times noise.
/// </summary>
internal sealed class SinglePass
{
    // A smaller capture stays in the cache, where a second pass costs little; but with bands it also saves half of the transforms.
    private const long LeastObservations = 1 << 15, LeastWithBands = 1 << 11;

    // A start from this many blocks is as near as it needs to be, and spares a long slab a second reading.
    private const int StartBlocks = 1024;

    // The share of the energy by which the stand-ins miss E adds as much to the variance of the soft symbols; this is 0.04 dB.
    private const double MaxMiss = 1e-2;

    // Nearly dependent columns of X make the rows of U cancel, which amplifies rounding.
    private const double MaxCancellation = 1e3;
    private readonly RisWorkspace _work;
    private readonly RisShape _shape;
    private readonly StreamBands? _bands;
    private readonly RowProjection _projection;
    private readonly AlignedBuffer _projected, _unweighted, _channels;

    // Y·Uᴴ and U·Pᴴ.
    private readonly ComplexMatrix _correlation, _overlaps;

    private SinglePass(RisWorkspace work, StreamBands? bands)
    {
        (_work, _shape, _bands) = (work, work.Shape, bands);
        _projection = new(_shape.Symbols, _shape.Streams, _shape.Length);
        int rows = _bands is null ? _shape.Streams : 0;
        (_projected, _unweighted, _channels) = (new(rows * _shape.Length), new(rows * _shape.Stride), new(rows * _shape.Length));
        (_correlation, _overlaps) = (new(_shape.Symbols, _shape.Streams), new(_shape.Streams, _shape.Streams));
    }

    /// <summary>Null where it saves no time. A transform that takes several slabs at once is a plain product, which costs more than reading Y.</summary>
    public static SinglePass? For(RisWorkspace work)
    {
        var shape = work.Shape;
        if (shape.Observations < LeastWithBands || shape.Length < RowProjection.Tile || shape.Symbols < 2 * shape.Streams || work.Schedule.Groups > 1)
        {
            return null;
        }

        var bands = StreamBands.Recognize(shape, work.Schedule);
        return bands is not null || shape.Observations >= LeastObservations ? new(work, bands) : null;
    }

    /// <summary>Sets X to a slab's correlation with each stream's part of its pilot row; false when the streams lie in no bands.</summary>
    public bool TryStart(int slab)
    {
        if (_bands is null)
        {
            return false;
        }

        var samples = _work.Capture.Slab(slab);
        var channels = _bands.Split(samples[.._shape.Length]);
        if (_shape.Length < 4 * StartBlocks || !TryStartFromFirstBlocks(samples, channels))
        {
            _work.Factors.X.Clear();
            RowCorrelation.Add(samples, channels, _work.Factors.X, _shape.Length);
        }

        return true;
    }

    /// <summary>As <see cref="RisWorkspace.Match"/>, beginning with a slab that is still in the cache; false, with nothing done, when that slab is too noisy.</summary>
    public bool TryMatch(int firstSlab)
    {
        int group = _shape.Streams * _shape.Stride;
        Span<Complex> x = _work.Factors.X, projected = _bands is null ? _projected.Span : _bands.Samples;
        Array.Clear(_correlation.Data);
        Array.Clear(_overlaps.Data);
        double energy = 0;
        for (int i = 0; i < _shape.Slabs; i++)
        {
            int slab = (firstSlab + i) % _shape.Slabs;
            energy += _projection.Project(x, _work.Capture.Slab(slab), projected, _correlation.Data);
            Analyze(_work.Matched.Slice(slab * group, group));
            if (i == 0 && Weights([]) is null)
            {
                return false;
            }
        }

        Gram().Data.CopyTo(_work.Capture.ProjectionGram);
        _work.Capture.SetEnergy(energy);
        return true;
    }

    /// <summary>Y·Eᴴ for the workspace's channel, fitted since <see cref="TryMatch"/>; false when it takes a second pass to tell.</summary>
    public bool TryCorrelate(Span<Complex> correlation)
    {
        double[] fitted = new double[_shape.Streams];
        for (int l = 0; l < fitted.Length; l++)
        {
            fitted[l] = _work.FittedEnergy(l);
        }

        if (Weights(fitted) is not { } weights)
        {
            return false;
        }

        // Along x itself the correlation is known exactly.
        _correlation.TimesTranspose(weights).Data.CopyTo(correlation);
        var x = _work.Factors.X;
        for (int at = 0; at < x.Length; at++)
        {
            int l = at % _shape.Streams;
            correlation[at] += x[at] * (fitted[l] - _overlaps[l, l].Real);
        }

        return true;
    }

    // The streams are orthogonal only over all blocks, so this is least squares. Under a line of sight a stream's
    // energy comes in a few blocks, which may not be among the first.
    private bool TryStartFromFirstBlocks(ReadOnlySpan<Complex> samples, ReadOnlySpan<Complex> channels)
    {
        int streams = _shape.Streams, length = _shape.Length;
        var gram = new ComplexMatrix(streams, streams);
        RowCorrelation.Add(channels, channels, gram.Data, length, places: StartBlocks);
        for (int l = 0; l < streams; l++)
        {
            if (!(gram[l, l].Real > 0.5 * StartBlocks / length * Vectors.Energy(channels.Slice(l * length, length))))
            {
                return false;
            }
        }

        _work.Factors.X.Clear();
        RowCorrelation.Add(samples, channels, _work.Factors.X, length, places: StartBlocks);
        var inverse = Cholesky.Of(gram.Conjugate());
        inverse?.SolveInPlace(_work.Factors.X);
        return inverse is not null;
    }

    // U·Uᴴ.
    private ComplexMatrix Gram() => new ComplexMatrix(_shape.Symbols, _shape.Streams, [.. _work.Factors.X]).AdjointTimes(_correlation);

    // Row l combines the rows of U into the nearest thing to P_l, conjugated. Null when that is too far from an E_l of the given energy, or else of P_l's.
    private ComplexMatrix? Weights(ReadOnlySpan<double> energies)
    {
        var gram = Gram();
        var weights = Cholesky.Of(gram)?.Solve(_overlaps).Transpose();
        for (int l = 0; weights is not null && l < _shape.Streams; l++)
        {
            double unfitted = _overlaps[l, l].Real, fitted = energies.IsEmpty ? unfitted : energies[l], spanned = 0, terms = 0;
            for (int j = 0; j < _shape.Streams; j++)
            {
                spanned += (Complex.Conjugate(_overlaps[j, l]) * weights[l, j]).Real;
                terms += weights[l, j].Power() * gram[j, j].Real;
            }

            bool near = Math.Abs(unfitted - fitted) + (unfitted - spanned) < MaxMiss * fitted && terms < MaxCancellation * fitted;
            weights = near ? weights : null;
        }

        return weights;
    }

    private void Analyze(Span<Complex> matched)
    {
        if (_bands is not null)
        {
            _bands.Analyze(matched, _overlaps.Data);
            return;
        }

        _work.Schedule.Analyze(_projected.Span, matched);
        matched.CopyTo(_unweighted.Span);
        _work.Unweight(_unweighted.Span);
        _work.Schedule.Synthesize(_unweighted.Span, _channels.Span);
        RowCorrelation.Add(_projected.Span, _channels.Span, _overlaps.Data, _shape.Length);
    }
}
