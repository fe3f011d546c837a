namespace Testbed.Receivers;

/// <summary>
/// The least-squares steps for one cluster's rows of H (N×M) and G (N×L), under the symbols that the links assume.
/// The sensed blocks give the normal equations Qs·g = b, and the reflected ones Q·Γ·H = B, in the terms of
/// <see cref="ClusterFactors"/>.
/// </summary>
internal sealed class ClusterFit
{
    private const int MaxBacktracks = 8;
    private readonly ClusterFactors _factors;
    private readonly ComplexMatrix _sensedGram, _reflectedGram;
    private readonly Memory<Complex> _sensedMatch, _reflectedMatch;
    private readonly NormalMatrix _forH, _forG;

    // D = Γᴴ·Q, and E = (D·Γ)⁻¹·D, by which H reacts to a change of G.
    private readonly ComplexMatrix _coupling, _reaction;
    private readonly Complex[] _targetH, _step, _sensedSlope, _reflectedSlope;
    private (double Sensed, double Reflected) _explained;

    public ClusterFit(int index, HrisSchedule schedule, HrisFactors factors, CodedLink sensed, CodedLink reflected)
    {
        var (first, count) = schedule.Clusters.Ranges[index];
        _factors = new(factors, first, count);
        (_sensedGram, _reflectedGram) = (sensed.Grams[index], reflected.Grams[index]);
        (_sensedMatch, _reflectedMatch) = (sensed.MatchedRows(first, count), reflected.MatchedRows(first, count));
        int size = _factors.G.Length;
        (_forH, _forG, _coupling, _reaction) = (new(count), new(size), new(count, size), new(count, size));
        (_targetH, _step) = (new Complex[_factors.H.Length], new Complex[size]);
        (_sensedSlope, _reflectedSlope) = (new Complex[size], new Complex[size]);
    }

    /// <summary>The normal matrix of the last step for H.</summary>
    public ComplexMatrix GramOfH => _forH.Gram;

    /// <summary>G from the sensed blocks alone, Qs·g = b (eq. 21); returns the fall of the squared error.</summary>
    public double FitG()
    {
        _sensedGram.Data.CopyTo(_forG.Gram.Data, 0);
        _sensedMatch.Span.CopyTo(_step);
        return _forG.Step(_factors.G, _step);
    }

    /// <summary>H given G, Γᴴ·Q·Γ·H = Γᴴ·B (eq. 38); returns the fall of the squared error.</summary>
    public double FitH()
    {
        _factors.GammaAdjointTimes(_reflectedGram.Data, _coupling.Data);
        _factors.TimesGamma(_coupling, _forH.Gram);
        _factors.GammaAdjointTimes(_reflectedMatch.Span, _targetH);
        return _forH.Step(_factors.H, _targetH);
    }

    /// <summary>The energy of each side that the present factors explain. It also leaves each side's slope for G.</summary>
    public (double Sensed, double Reflected) Explained()
    {
        _factors.MeasureOverlaps();
        _sensedMatch.Span.CopyTo(_sensedSlope);
        _factors.MatchToH(_reflectedMatch.Span, _reflectedSlope);
        double sensed = _factors.Explain(_sensedGram, _sensedSlope, throughH: false);
        return _explained = (sensed, _factors.Explain(_reflectedGram, _reflectedSlope, throughH: true));
    }

    /// <summary>
    /// One Gauss-Newton step for G on both sides, with H eliminated: alternating would crawl, because the reflected blocks
    /// resist any change of G that H does not follow. <see cref="FitH"/> and <see cref="Explained"/> must come before.
    /// Returns the fall of the weighted error.
    /// </summary>
    public double StepJointly(SideWeights weights)
    {
        double before = weights.Sum(_explained), least = before - (1e-13 * Math.Abs(before));
        Linearise(weights);
        weights.Sum(_sensedSlope, _reflectedSlope, _step);
        double gain = _forG.Solve(_step), length = 1;
        Move(1);

        // A step within the noise needs no check, and rounding error would decide the comparison.
        for (int tries = 0; tries < MaxBacktracks && gain > _step.Length && !(weights.Sum(Explained()) >= least); tries++)
        {
            Move(-0.75 * length);
            length /= 4;
        }

        return gain * length;
    }

    /// <summary>The errors to first order, the symbols taken as known; infinite where an unknown is not determined.</summary>
    /// <param name="weights">The inverse noise variances.</param>
    /// <param name="jointly">Whether G comes from both sides, which gives the Cramér-Rao bound, or from the sensed blocks alone.</param>
    public HrisErrors Errors(SideWeights weights, bool jointly)
    {
        _factors.MeasureOverlaps();
        Linearise(jointly ? weights : weights with { Reflected = 0 });
        return LastErrors(weights);
    }

    /// <summary>As <see cref="Errors"/>, from the matrices of the last joint step.</summary>
    public HrisErrors LastErrors(SideWeights weights)
    {
        if (_forH.Singular || _forG.Singular)
        {
            return new(double.PositiveInfinity, double.PositiveInfinity, double.PositiveInfinity);
        }

        ComplexMatrix ofH = _forH.Invert(), ofG = _forG.Invert();
        double errorG = ofG.RealTrace(), errorH = 0;

        // C, the covariance of h·δg summed over the antennas.
        var moved = _factors.TimesOverlaps(ofG, conjugate: true);
        double cascaded = moved.RealTrace();

        // δh_n is its own noise less E·(h·δg), and a cascaded path moves by δh·g + h·δg.
        var followed = _reaction.Times(moved);
        for (int n = 0; n < ofH.Rows; n++)
        {
            var g = _factors.OfElement(_factors.G, n);
            double own = _factors.Antennas * ofH[n, n].Real / weights.Reflected;
            double variance = own + Vectors.Inner(_reaction.Row(n), followed.Row(n)).Real;
            errorH += variance;
            cascaded += (Vectors.Energy(g) * variance) - (2 * Vectors.Dot(g, _factors.OfElement(followed.Row(n), n)).Real);
        }

        return new(cascaded, errorG, errorH);
    }

    private void Move(double length)
    {
        Vectors.AddScaled(length, _step, _factors.G);
        FitH();
    }

    // Factors the information on G that remains when H is free: w_s·Qs + w_r·(Q − Dᴴ·E)∘Ω.
    private void Linearise(SideWeights weights)
    {
        _coupling.Data.CopyTo(_reaction.Data, 0);
        _forH.Solve(_reaction.Data);
        var reflected = _factors.TimesOverlaps(_reflectedGram.MinusAdjointProduct(_coupling, _reaction, _forG.Gram));
        weights.Sum(_sensedGram.Data, reflected.Data, _forG.Gram.Data);
        _forG.Factor();
    }
}
