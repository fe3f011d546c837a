namespace Testbed.Receivers;

/// <summary>
/// The channels of an estimate over frequency, pooled in place. The cascaded channel has few delays, and at each frequency
/// it has rank one for each element; meeting both in turn removes more noise than either alone. Not thread-safe.
/// </summary>
internal sealed class BandChannel
{
    private readonly int _antennas, _elements, _links;
    private readonly BatchedRankOne _rankOne;
    private readonly Complex[] _ones, _left, _right;

    // A row for each pooled frequency, as [M, links, N], so that the elements fill the vector lanes.
    private ComplexMatrix _paths = new(0, 0);

    /// <param name="cascaded">[F,M,N,…]; what follows N counts as links.</param>
    public BandChannel(ComplexArray cascaded)
    {
        (_antennas, _elements) = (cascaded.Shape[1], cascaded.Shape[2]);
        _links = cascaded.AsMatrix(3).Columns;
        _rankOne = new BatchedRankOne(_antennas, _links, _elements);
        _ones = [.. Enumerable.Repeat(Complex.One, _links * _elements)];
        (_left, _right) = (new Complex[_antennas * _elements], new Complex[_ones.Length]);
    }

    /// <summary>Filters a copy of the cascaded channel across frequency; null where that gains nothing.</summary>
    /// <param name="arrays">The separate estimates, with F first.</param>
    /// <param name="pooled">The frequencies to use.</param>
    /// <param name="noise">The error of one entry of the cascaded channel at each of them.</param>
    /// <param name="grid">Their delays.</param>
    public BandFilter? Shrink(ArraySet arrays, int[] pooled, BandNoise noise, DelayGrid? grid)
    {
        var cascaded = arrays["cascaded"].AsMatrix();
        _paths = _paths.Rows == pooled.Length ? _paths : new ComplexMatrix(pooled.Length, cascaded.Columns);
        for (int row = 0; row < pooled.Length; row++)
        {
            for (int at = 0; at < cascaded.Columns; at += _right.Length)
            {
                Transposition.Gather(cascaded.Row(pooled[row])[at..], 1, _links, _paths.Row(row)[at..], _links, _elements);
            }
        }

        return BandFilter.Shrink(_paths, noise, grid);
    }

    /// <summary>Writes that copy into the arrays, as factors and as their product. Returns the error that noise leaves.</summary>
    /// <param name="arrays">As for <see cref="Shrink"/>.</param>
    /// <param name="pooled">The same.</param>
    /// <param name="filter">What it gave.</param>
    /// <param name="keepsG">Whether G is known better than the cascade tells, and stays.</param>
    public double Factorise(ArraySet arrays, int[] pooled, BandFilter filter, bool keepsG)
    {
        ComplexMatrix cascaded = arrays["cascaded"].AsMatrix(), g = arrays["G"].AsMatrix();
        void Fit(int row)
        {
            if (keepsG)
            {
                FitTo(g.Row(pooled[row]), _paths.Row(row));
            }
            else
            {
                _rankOne.Fit(_paths.Row(row), _ones, _left, _right);
            }
        }

        // The truth meets both conditions, so whatever either takes away was error.
        double before = _paths.Energy;
        if (filter is { IsComplete: true, Rank: > 0 } && Math.Min(_antennas, _links) > 1)
        {
            for (int row = 0; row < pooled.Length; row++)
            {
                Fit(row);
                Expand(_paths.Row(row));
            }

            filter.Project(_paths);
        }

        double after = 0;
        for (int row = 0; row < pooled.Length; row++)
        {
            Fit(row);
            Store(arrays, pooled[row]);
            after += Vectors.Energy(cascaded.Row(pooled[row]));
        }

        return Math.Max(filter.Error - (before - after), filter.Error / 3);
    }

    // The least-squares H for that G.
    private void FitTo(ReadOnlySpan<Complex> g, ReadOnlySpan<Complex> paths)
    {
        Transposition.Gather(g, 1, _links, _right, _links, _elements);
        var energies = new Complex[_elements];
        ColumnWise.AddEnergies(_right, [], energies);
        for (int m = 0, at = 0; m < _antennas; m++)
        {
            for (int link = 0; link < _links; link++, at += _elements)
            {
                Vectors.Multiply(paths.Slice(at, _elements), _right.AsSpan(link * _elements), _left.AsSpan(m * _elements), conjugate: true, add: link > 0);
            }
        }

        ColumnWise.Scale(_left, Array.ConvertAll(energies, energy => (Complex)(energy.Real > 0 ? 1 / energy.Real : 0)));
    }

    private void Expand(Span<Complex> paths)
    {
        for (int m = 0, at = 0; m < _antennas; m++)
        {
            for (int link = 0; link < _links; link++, at += _elements)
            {
                Vectors.Multiply(_left.AsSpan(m * _elements, _elements), _right.AsSpan(link * _elements), paths[at..]);
            }
        }
    }

    // Writes the factors in hand, and their product.
    private void Store(ArraySet arrays, int frequency)
    {
        Span<Complex> At(string name) => arrays[name].AsMatrix().Row(frequency);
        bool connected = arrays.Contains("HS");
        Span<Complex> h = At(connected ? "HS" : "H"), g = At("G"), cascaded = At("cascaded");
        if (connected)
        {
            KeepScales(g);
        }

        _left.CopyTo(h);
        Transposition.Gather(_right, 1, _elements, g, _elements, _links);
        for (int m = 0; m < _antennas; m++)
        {
            OuterProducts.ScaleRows(h.Slice(m * _elements, _elements), g, cascaded[(m * g.Length)..]);
        }

        if (connected && arrays.Contains("H"))
        {
            int group = arrays["S0"].Shape[1];
            var undone = new ComplexMatrix(group, group, [.. At("S0")]).PseudoInverse();
            BdRisChannel.Through(new ComplexMatrix(_antennas, _elements, _left), undone).Data.CopyTo(At("H"));
        }
    }

    // The product leaves each element's scale open. Further scattering matrices may have tied them, so G keeps those that it had.
    private void KeepScales(ReadOnlySpan<Complex> known)
    {
        for (int n = 0; n < _elements; n++)
        {
            var (overlap, energy) = (Complex.Zero, 0.0);
            for (int link = 0; link < _links; link++)
            {
                var entry = _right[(link * _elements) + n];
                (overlap, energy) = (overlap + (Complex.Conjugate(entry) * known[(n * _links) + link]), energy + entry.Power());
            }

            if (overlap.Power() is > 0 and var power)
            {
                new ColumnView(_right, n, _elements).Scale(overlap * (1 / energy));
                new ColumnView(_left, n, _elements).Scale(Complex.Conjugate(overlap) * (energy / power));
            }
        }
    }
}
