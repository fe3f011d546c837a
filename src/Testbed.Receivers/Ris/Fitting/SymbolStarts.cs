namespace Testbed.Receivers;

/// <summary>
/// Closed-form estimates of X under any schedule; each is exact without noise where it applies. The capture has
/// rank at most L, Y = F·V with orthonormal rows V, and the task is to split those rows into streams.
/// </summary>
internal sealed class SymbolStarts
{
    private const int SubspaceRounds = 3;
    private const double Tolerance = 1e-5;
    private readonly RisWorkspace _work;
    private readonly RisShape _shape;
    private readonly ComplexMatrix _basis, _loadings;

    public SymbolStarts(RisWorkspace work, SeededRandom random)
    {
        var shape = _shape = (_work = work).Shape;
        int rank = Math.Min(shape.Symbols, shape.Streams), length = shape.Length;
        _loadings = random.GaussianMatrix(shape.Symbols, rank);
        _basis = new ComplexMatrix(rank, shape.Slabs * length);
        var part = new ComplexMatrix(rank, length);
        for (int round = 0; round < SubspaceRounds; round++)
        {
            var filters = _loadings.Transpose();
            Orthonormalize(filters);
            filters = filters.Conjugate();
            for (int slab = 0; slab < shape.Slabs; slab++)
            {
                RowCombination.Multiply(LeftFactor.Of(filters.Data, rank, shape.Symbols), work.Capture.Slab(slab), part.Data, length);
                for (int q = 0; q < rank; q++)
                {
                    part.Row(q).CopyTo(_basis.Row(q)[(slab * length)..]);
                }
            }

            Orthonormalize(_basis);
            Array.Clear(_loadings.Data);
            for (int slab = 0; slab < shape.Slabs; slab++)
            {
                for (int q = 0; q < rank; q++)
                {
                    _basis.Row(q).Slice(slab * length, length).CopyTo(part.Row(q));
                }

                RowCorrelation.Add(work.Capture.Slab(slab), part.Data, _loadings.Data, length);
            }
        }
    }

    /// <summary>
    /// For T ≥ L, K &gt; N and independent columns of X: stream l is the one combination of the rows that lies in the
    /// range of diag(w_l)·S.
    /// </summary>
    public ComplexMatrix FromRanges()
    {
        int streams = _shape.Streams;
        var (matched, solved) = Unmix(ComplexMatrix.Identity(streams));
        var filters = new ComplexMatrix(streams, streams);
        for (int l = 0; l < streams; l++)
        {
            var inRange = solved[l].TimesAdjoint(matched[l]).Transpose();
            RankOne.DominantEigenvector(inRange.Plus(inRange.Adjoint())).CopyTo(filters.Row(l));
        }

        return _loadings.Times(Cholesky.Of(filters.Gram())?.Solve(filters.Adjoint()) ?? ComplexMatrix.Identity(streams));
    }

    /// <summary>For a Ψ of full column rank: undoing it leaves each stream a matrix of rank one.</summary>
    public ComplexMatrix FromSlices()
    {
        var (_, solved) = Unmix(ComplexMatrix.Create(_shape.Streams, _shape.Streams, (_, _) => 1));
        double[] sizes = [.. Enumerable.Range(0, _basis.Rows).Select(q => Math.Sqrt(Vectors.Energy(_loadings.Column(q))))];
        var mixing = new ComplexMatrix(_basis.Rows, _shape.Streams);
        for (int l = 0; l < _shape.Streams; l++)
        {
            var gram = solved[l].TimesAdjoint(solved[l]);
            Complex[] weighted = RankOne.DominantEigenvector(ComplexMatrix.Create(gram.Rows, gram.Rows, (p, q) => sizes[p] * sizes[q] * gram[p, q]));
            mixing.SetColumn(l, [.. weighted.Select((value, q) => sizes[q] > 0 ? value / sizes[q] : 0)]);
        }

        return _loadings.Times(mixing);
    }

    /// <summary>Any X in the span of the capture.</summary>
    public ComplexMatrix Random(SeededRandom random) => _loadings.Times(random.GaussianMatrix(_basis.Rows, _shape.Streams));

    // Gram-Schmidt; a row that adds nothing but rounding is cleared.
    private static void Orthonormalize(ComplexMatrix rows)
    {
        for (int i = 0; i < rows.Rows; i++)
        {
            double before = Vectors.Energy(rows.Row(i));
            for (int j = 0; j < 2 * i; j++)
            {
                Vectors.AddScaled(-Vectors.Inner(rows.Row(j % i), rows.Row(i)), rows.Row(j % i), rows.Row(i));
            }

            double after = Vectors.Energy(rows.Row(i));
            Vectors.Scale(rows.Row(i), after > 1e-26 * before ? 1 / Math.Sqrt(after) : 0);
        }
    }

    // For each stream, the matched filter's output and the least-squares channel of every row of V.
    private (ComplexMatrix[] Matched, ComplexMatrix[] Solved) Unmix(ComplexMatrix overlap)
    {
        int streams = _shape.Streams, length = _shape.Length, stride = _shape.Stride;
        ComplexMatrix[] Blank() => [.. Enumerable.Range(0, streams).Select(_ => new ComplexMatrix(_basis.Rows, _shape.Slabs * stride))];
        ComplexMatrix[] matched = Blank(), solved = Blank();
        var samples = new ComplexMatrix(_shape.Rows, length);
        _work.Unmixer.SetOverlap(overlap.Data);
        for (int q = 0; q < _basis.Rows; q++)
        {
            for (int row = 0; row < _shape.Rows; row++)
            {
                _basis.Row(q).Slice(row / streams * length, length).CopyTo(samples.Row(row));
            }

            _work.Schedule.Analyze(samples.Data, _work.Matched);
            _work.Unmixer.Solve(_work.Matched, _work.Columns, Tolerance);
            for (int row = 0; row < _shape.Rows; row++)
            {
                _work.Matched.Slice(row * stride, stride).CopyTo(matched[row % streams].Row(q)[(row / streams * stride)..]);
                _work.Columns.Slice(row * stride, stride).CopyTo(solved[row % streams].Row(q)[(row / streams * stride)..]);
            }
        }

        return (matched, solved);
    }
}
