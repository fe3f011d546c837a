namespace Testbed.Receivers;

/// <summary>
/// One cluster's rows of H and G, in place, and products with them. g is those rows of G as one vector over (n,l), and Γ the
/// same values with a column for each element, so that Γ·H is the cascaded paths. Ω[(n,l),(n',l')] = h_nᴴ·h_n'.
/// </summary>
internal sealed class ClusterFactors(HrisFactors all, int first, int count)
{
    private readonly int _links = all.G.Columns;

    // One row of Ω for each element.
    private readonly ComplexMatrix _overlaps = new(count, count * all.G.Columns);
    private readonly Complex[] _weighted = new Complex[count * all.G.Columns];

    public int Antennas { get; } = all.H.Columns;

    public Span<Complex> G => all.G.Data.AsSpan(first * _links, count * _links);

    public Span<Complex> H => all.H.Data.AsSpan(first * Antennas, count * Antennas);

    /// <summary>One element's part of a vector over (n,l).</summary>
    public Span<Complex> OfElement(Span<Complex> vector, int n) => vector.Slice(n * _links, _links);

    /// <summary>Writes Γᴴ·A, for an A with a row for each (n,l).</summary>
    public void GammaAdjointTimes(ReadOnlySpan<Complex> a, Span<Complex> into)
    {
        var g = G;
        int width = a.Length / g.Length;
        into.Clear();
        for (int i = 0; i < g.Length; i++)
        {
            Vectors.AddScaled(Complex.Conjugate(g[i]), a.Slice(i * width, width), into[(i / _links * width)..]);
        }
    }

    /// <summary>Writes D·Γ.</summary>
    public void TimesGamma(ComplexMatrix d, ComplexMatrix into)
    {
        for (int n = 0; n < count; n++)
        {
            for (int other = 0; other < count; other++)
            {
                into[n, other] = Vectors.Dot(OfElement(d.Row(n), other), OfElement(G, other));
            }
        }
    }

    /// <summary>Writes h_nᴴ times each row (n,l) of B.</summary>
    public void MatchToH(ReadOnlySpan<Complex> b, Span<Complex> into)
    {
        for (int i = 0; i < into.Length; i++)
        {
            into[i] = Vectors.Inner(all.H.Row(first + (i / _links)), b[(i * Antennas)..]);
        }
    }

    /// <summary>Brings Ω up to the present H.</summary>
    public void MeasureOverlaps()
    {
        for (int n = 0; n < count; n++)
        {
            for (int other = 0; other <= n; other++)
            {
                var overlap = Vectors.Inner(all.H.Row(first + n), all.H.Row(first + other));
                OfElement(_overlaps.Row(other), n).Fill(Complex.Conjugate(overlap));
                OfElement(_overlaps.Row(n), other).Fill(overlap);
            }
        }
    }

    /// <summary>Replaces A by A∘Ω, or by A∘Ω*.</summary>
    public ComplexMatrix TimesOverlaps(ComplexMatrix a, bool conjugate = false)
    {
        for (int i = 0; i < a.Rows; i++)
        {
            Vectors.Multiply(a.Row(i), _overlaps.Row(i / _links), a.Row(i), conjugate);
        }

        return a;
    }

    /// <summary>
    /// For the normal equations A·g = b, with A = Q or, through H, A = Q∘Ω: replaces b by the slope b − A·g, and returns the
    /// energy that g explains, Re gᴴ·(2b − A·g).
    /// </summary>
    public double Explain(ComplexMatrix q, Span<Complex> b, bool throughH)
    {
        var g = G;
        double explained = 0;
        for (int a = 0; a < g.Length; a++)
        {
            if (throughH && a % _links == 0)
            {
                Vectors.Multiply(g, _overlaps.Row(a / _links), _weighted);
            }

            Complex slope = b[a] - Vectors.Dot(q.Row(a), throughH ? _weighted : g);
            explained += (Complex.Conjugate(g[a]) * (b[a] + slope)).Real;
            b[a] = slope;
        }

        return explained;
    }
}
