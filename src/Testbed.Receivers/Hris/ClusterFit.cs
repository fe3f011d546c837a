using Testbed.Numerics;

namespace Testbed.Receivers;

/// <summary>The least-squares steps for one cluster's rows of H (N×M) and G (N×L), under the symbols that the links assume.</summary>
internal sealed class ClusterFit
{
    private const int MaxBacktracks = 8;
    private readonly int _index, _first, _count, _links, _size;
    private readonly HrisFactors _factors;
    private readonly CodedLink _sensed, _reflected;
    private readonly NormalMatrix _forH, _forG;

    // With Q the reflected Gram matrix: D = Gᴴ·Q, E = (D·G)⁻¹·D, and the overlaps h_nᴴ·h_n'.
    private readonly ComplexMatrix _coupling, _reaction, _overlap, _varianceH, _varianceG;
    private readonly Complex[] _targetH, _step, _row;
    private readonly (Complex Sensed, Complex Reflected)[] _slopes;
    private (double Sensed, double Reflected) _explained;

    public ClusterFit(int index, HrisSchedule schedule, HrisFactors factors, CodedLink sensed, CodedLink reflected)
    {
        (_index, _factors, _sensed, _reflected) = (index, factors, sensed, reflected);
        (_first, _count) = schedule.Clusters.Ranges[index];
        (_links, _size) = (schedule.TransmitAntennas, _count * schedule.TransmitAntennas);
        (_forH, _forG) = (new(_count), new(_size));
        (_coupling, _reaction, _overlap) = (new(_count, _size), new(_count, _size), new(_count, _count));
        (_varianceH, _varianceG) = (new(_count, _count), new(_size, _size));
        (_targetH, _slopes, _step, _row) = (new Complex[_count * reflected.Antennas], new (Complex, Complex)[_size], new Complex[_size], new Complex[_size]);
    }

    /// <summary>The normal matrix of the last step for H.</summary>
    public ComplexMatrix GramOfH => _forH.Gram;

    private Span<Complex> G => _factors.G.Data.AsSpan(_first * _links, _size);

    private Span<Complex> H => _factors.H.Data.AsSpan(_first * _reflected.Antennas, _targetH.Length);

    /// <summary>G from the sensed blocks alone (eq. 21); returns the fall of the squared error.</summary>
    public double FitG()
    {
        _sensed.Grams[_index].Data.CopyTo(_forG.Gram.Data, 0);
        for (int a = 0; a < _size; a++)
        {
            _step[a] = _sensed.Matched[a % _links, _first + (a / _links)];
        }

        return _forG.Step(G, _step);
    }

    /// <summary>H given G (eq. 38); returns the fall of the squared error.</summary>
    public double FitH()
    {
        var g = G;
        var gram = _reflected.Grams[_index];
        int antennas = _reflected.Antennas;
        Array.Clear(_coupling.Data);
        Array.Clear(_targetH);
        for (int n = 0; n < _count; n++)
        {
            var coupling = _coupling.Row(n);
            for (int l = 0; l < _links; l++)
            {
                var weight = Complex.Conjugate(g[(n * _links) + l]);
                Vectors.AddScaled(weight, gram.Row((n * _links) + l), coupling);
                for (int m = 0; m < antennas; m++)
                {
                    _targetH[(n * antennas) + m] += weight * _reflected.Matched[(l * antennas) + m, _first + n];
                }
            }

            for (int other = 0; other < _count; other++)
            {
                _forH.Gram[n, other] = Vectors.Dot(coupling.Slice(other * _links, _links), g[(other * _links)..]);
            }
        }

        return _forH.Step(H, _targetH);
    }

    /// <summary>The energy of each side that the present factors explain. It also leaves each side's gradient for G.</summary>
    public (double Sensed, double Reflected) Explained()
    {
        Overlap();
        var g = G;
        int antennas = _reflected.Antennas;
        double sensed = 0, reflected = 0;
        for (int n = 0; n < _count; n++)
        {
            var h = _factors.H.Row(_first + n);
            for (int other = 0, b = 0; other < _count; other++)
            {
                for (int l = 0; l < _links; l++, b++)
                {
                    _row[b] = _overlap[n, other] * g[b];
                }
            }

            for (int l = 0, a = n * _links; l < _links; l++, a++)
            {
                Complex heard = _sensed.Matched[l, _first + n], received = 0;
                for (int m = 0; m < antennas; m++)
                {
                    received += Complex.Conjugate(h[m]) * _reflected.Matched[(l * antennas) + m, _first + n];
                }

                Complex slopeSensed = heard - Vectors.Dot(_sensed.Grams[_index].Row(a), g), slopeReflected = received - Vectors.Dot(_reflected.Grams[_index].Row(a), _row);
                _slopes[a] = (slopeSensed, slopeReflected);
                sensed += (Complex.Conjugate(g[a]) * (heard + slopeSensed)).Real;
                reflected += (Complex.Conjugate(g[a]) * (received + slopeReflected)).Real;
            }
        }

        return _explained = (sensed, reflected);
    }

    /// <summary>
    /// One Gauss-Newton step for G on both sides, with H eliminated: alternating would crawl, because the reflected blocks resist any change
    /// of G that H does not follow. <see cref="FitH"/> and <see cref="Explained"/> must come before. Returns the fall of the weighted error.
    /// </summary>
    public double StepJointly(SideWeights weights)
    {
        double before = weights.Sum(_explained);
        Linearise(weights, jointly: true);
        for (int a = 0; a < _size; a++)
        {
            _step[a] = (weights.Sensed * _slopes[a].Sensed) + (weights.Reflected * _slopes[a].Reflected);
        }

        double gain = _forG.Solve(_step), length = 1;
        Vectors.AddScaled(1, _step, G);
        FitH();

        // A step within the noise needs no check, and rounding error would decide the comparison.
        for (int tries = 0; tries < MaxBacktracks && gain > _size && !(weights.Sum(Explained()) >= before - (1e-13 * Math.Abs(before))); tries++)
        {
            Vectors.AddScaled(-0.75 * length, _step, G);
            length /= 4;
            FitH();
        }

        return gain * length;
    }

    /// <summary>The errors to first order, the symbols taken as known; infinite where an unknown is not determined.</summary>
    /// <param name="weights">The inverse noise variances.</param>
    /// <param name="jointly">Whether G comes from both sides, which gives the Cramér-Rao bound, or from the sensed blocks alone.</param>
    public HrisErrors Errors(SideWeights weights, bool jointly)
    {
        Overlap();
        Linearise(weights, jointly);
        return LastErrors(weights);
    }

    /// <summary>As <see cref="Errors"/>, from the matrices of the last joint step.</summary>
    public HrisErrors LastErrors(SideWeights weights)
    {
        if (_forH.Singular || _forG.Singular)
        {
            return new(double.PositiveInfinity, double.PositiveInfinity, double.PositiveInfinity);
        }

        _forH.Invert(_varianceH);
        _forG.Invert(_varianceG);
        double errorG = 0, errorH = 0, cascaded = 0;
        for (int a = 0; a < _size; a++)
        {
            errorG += _varianceG[a, a].Real;
        }

        // From here on, the covariance of h·δg summed over antennas.
        for (int a = 0; a < _size; a++)
        {
            Span<Complex> row = _varianceG.Row(a), overlaps = _overlap.Row(a / _links);
            for (int other = 0, b = 0; other < _count; other++)
            {
                for (int l = 0; l < _links; l++, b++)
                {
                    row[b] *= Complex.Conjugate(overlaps[other]);
                }
            }
        }

        // δh_n is its own noise less E·(h·δg), and a cascaded path moves by δh·g + h·δg.
        for (int n = 0; n < _count; n++)
        {
            Array.Clear(_row);
            for (int a = 0; a < _size; a++)
            {
                Vectors.AddScaled(_reaction[n, a], _varianceG.Row(a), _row);
            }

            double variance = (_reflected.Antennas * _varianceH[n, n].Real / weights.Reflected) + Vectors.Inner(_reaction.Row(n), _row).Real;
            errorH += variance;
            for (int a = n * _links; a < (n + 1) * _links; a++)
            {
                cascaded += (G[a].Power() * variance) + _varianceG[a, a].Real - (2 * (G[a] * _row[a]).Real);
            }
        }

        return new(cascaded, errorG, errorH);
    }

    private void Overlap()
    {
        for (int n = 0; n < _count; n++)
        {
            for (int other = 0; other <= n; other++)
            {
                var overlap = Vectors.Inner(_factors.H.Row(_first + n), _factors.H.Row(_first + other));
                (_overlap[other, n], _overlap[n, other]) = (Complex.Conjugate(overlap), overlap);
            }
        }
    }

    // Factors the information on G that remains when H is free: w_s·Q_s + w_r·(Q − Dᴴ·E)∘overlaps.
    private void Linearise(SideWeights weights, bool jointly)
    {
        _coupling.Data.CopyTo(_reaction.Data, 0);
        _forH.Solve(_reaction.Data);
        double reflected = jointly ? weights.Reflected : 0;
        for (int a = 0; a < _size; a++)
        {
            Span<Complex> row = _forG.Gram.Row(a), sensed = _sensed.Grams[_index].Row(a), overlaps = _overlap.Row(a / _links);
            _reflected.Grams[_index].Row(a).CopyTo(row);
            for (int n = 0; n < _count; n++)
            {
                Vectors.AddScaled(-Complex.Conjugate(_coupling[n, a]), _reaction.Row(n), row);
            }

            for (int other = 0, b = 0; other < _count; other++)
            {
                for (int l = 0; l < _links; l++, b++)
                {
                    row[b] = (reflected * overlaps[other] * row[b]) + (weights.Sensed * sensed[b]);
                }
            }
        }

        _forG.Factor();
    }
}
