namespace Testbed.Receivers;

/// <summary>
/// Least squares for every link model: field = Static + 1ᵀ(X⁻¹ − S)⁻¹(Σ gain·wave + free), compared with the readings as
/// a channel or as an amplitude. Gaussian priors hold back the free paths, the curvatures and the coupling.
/// </summary>
/// <param name="Design">X; under coupling that is held, the rows that it gives.</param>
/// <param name="Cost">The readings.</param>
/// <param name="Grid">The waves; null where the elements form no grid.</param>
/// <param name="Cancellation">Stops a fit.</param>
internal sealed record TermFit(DesignMatrix Design, ReadingCost Cost, WaveGrid? Grid, CancellationToken Cancellation)
{
    // The expected size of a term of coupling, and of a wave's curvature beside half that of the strongest wave.
    private const double CouplingSpread = 0.07, CurvatureSpread = 0.15;

    /// <summary>Needed only while the coupling is free.</summary>
    public CoupledDesign? Coupled { get; init; }

    /// <summary>Paths known from before, a row for each antenna, which the waves multiply.</summary>
    public ComplexMatrix? Envelope { get; init; }

    /// <summary>The sum of squared errors of the fitted readings, and the mean of the held-out ones.</summary>
    public (double Seen, double HeldOut) Errors(LinkTerms terms) => Compare(terms, Design, Paths(terms), out _, out _);

    /// <summary>The path over each element, a row for each antenna.</summary>
    public ComplexMatrix Paths(LinkTerms terms) => Paths(terms, Waves(terms));

    /// <summary>The direction in which the paths should move, a row for each antenna.</summary>
    public ComplexMatrix Pull(LinkTerms terms)
    {
        Compare(terms, Design, Paths(terms), out var residuals, out _);
        return Design.Adjoint(residuals).Scaled(-1);
    }

    /// <summary>The share of the error that a first step in the coupling would take away.</summary>
    public double CouplingShare(LinkTerms terms)
    {
        var gradient = terms with { Values = new Complex[terms.Values.Length] };
        double error = Evaluate(terms with { Ridge = 0 }, Unknowns.Coupling, 0, null, gradient);
        return Vectors.Energy(gradient.Coupling) / (Cost.Known * Paths(terms).Energy) / error;
    }

    /// <summary>Better terms, found by changing only some of them.</summary>
    public LinkTerms Refine(LinkTerms start, Unknowns free, double tolerance = 1e-3, int mostSteps = 200)
    {
        var terms = start.Copy();
        double noise = Errors(terms).Seen / (Cost.Known * Cost.Values.Rows);
        Complex[][]? held = free.HasFlag(Unknowns.Waves) ? null : Waves(terms);
        QuasiNewton.Minimise(
            (values, gradient) => Evaluate(terms with { Values = values }, free, noise, held, terms with { Values = gradient }),
            terms.Values,
            Scales(terms, free, noise),
            tolerance,
            mostSteps);
        return terms;
    }

    private Complex[][] Waves(LinkTerms terms) => [.. Enumerable.Range(0, terms.Waves).Select(j => Grid!.Wave(terms.Wave(j)[0], terms.Wave(j)[1]))];

    private ComplexMatrix Paths(LinkTerms terms, Complex[][] waves)
    {
        var paths = new ComplexMatrix(terms.Antennas, terms.Elements);
        for (int j = 0; j < waves.Length; j++)
        {
            for (int antenna = 0; antenna < terms.Antennas; antenna++)
            {
                Vectors.AddScaled(terms.Wave(j)[2 + antenna], waves[j], paths.Row(antenna));
            }
        }

        paths = Envelope?.Hadamard(paths) ?? paths;
        Vectors.AddScaled(1, terms.Free, paths.Data);
        return paths;
    }

    private (double Seen, double HeldOut) Compare(LinkTerms terms, DesignMatrix design, ComplexMatrix paths, out ComplexMatrix residuals, out Complex floor)
    {
        Cancellation.ThrowIfCancellationRequested();
        (residuals, floor) = (design.Forward(paths), terms.Floor);
        for (int antenna = 0; antenna < terms.Antennas; antenna++)
        {
            var direct = terms.Static[antenna];
            foreach (ref Complex field in residuals.Row(antenna))
            {
                field += direct;
            }
        }

        return Cost.Compare(residuals, ref floor);
    }

    private double Evaluate(LinkTerms terms, Unknowns free, double noise, Complex[][]? heldWaves, LinkTerms gradient)
    {
        var design = !free.HasFlag(Unknowns.Coupling) ? Design : Coupled!.Rows(terms.Coupling, Coupled.Scratch) is { } rows ? new DenseDesign(rows) : null;
        if (design is null)
        {
            return double.PositiveInfinity;
        }

        Complex[][] waves = heldWaves ?? Waves(terms);
        var paths = Paths(terms, waves);
        Array.Clear(gradient.Values);
        double cost = Compare(terms, design, paths, out var residuals, out gradient.Floor).Seen;
        for (int antenna = 0; antenna < terms.Antennas; antenna++)
        {
            foreach (var residual in residuals.Row(antenna))
            {
                gradient.Values[antenna] += residual;
            }
        }

        var pulled = design.Adjoint(residuals);
        pulled.Data.CopyTo(gradient.Free);
        cost += Prior(terms.Free, terms.Ridge, gradient.Free);
        if (free.HasFlag(Unknowns.Coupling))
        {
            Coupled!.AddGradient(terms.Coupling, paths, residuals, gradient.Coupling);
            cost += Prior(terms.Coupling, noise / (CouplingSpread * CouplingSpread), gradient.Coupling);
        }

        return free.HasFlag(Unknowns.Waves) ? cost + PullWaves(terms, waves, Envelope?.Conjugate().Hadamard(pulled) ?? pulled, noise, gradient) : cost;
    }

    private double PullWaves(LinkTerms terms, Complex[][] waves, ComplexMatrix pulled, double noise, LinkTerms gradient)
    {
        double cost = 0;
        var together = new Complex[terms.Elements];
        for (int j = 0; j < waves.Length; j++)
        {
            Span<Complex> wave = terms.Wave(j), slopes = gradient.Wave(j);
            Array.Clear(together);
            for (int antenna = 0; antenna < terms.Antennas; antenna++)
            {
                slopes[2 + antenna] = Vectors.Inner(waves[j], pulled.Row(antenna));
                Vectors.AddScaled(Complex.Conjugate(wave[2 + antenna]), pulled.Row(antenna), together);
            }

            (slopes[0], slopes[1]) = Grid!.Moments(together, waves[j]);

            // A scattered wave is spherical on one of its two hops, and a wave that multiplies known paths on none.
            if (j > 0 || Envelope is not null)
            {
                double weight = noise / (CurvatureSpread * CurvatureSpread), share = j > 0 ? 0.5 : 0;
                var excess = wave[1] - (share * terms.Wave(0)[1]);
                cost += Prior([excess], weight, slopes[1..]);
                gradient.Wave(0)[1] -= share * weight * excess;
            }
        }

        return cost;
    }

    private static double Prior(ReadOnlySpan<Complex> values, double weight, Span<Complex> gradient)
    {
        Vectors.AddScaled(weight, values, gradient);
        return weight * Vectors.Energy(values);
    }

    private Complex[] Scales(LinkTerms terms, Unknowns free, double noise)
    {
        var scales = terms with { Values = new Complex[terms.Values.Length] };
        double known = Cost.Known;
        scales.Static.Fill(1 / known);
        scales.Floor = Cost.HasPhase ? 0 : 1 / known;
        if (free.HasFlag(Unknowns.Paths))
        {
            scales.Free.Fill(1 / (Math.Max(known, terms.Elements) + terms.Ridge));
        }

        if (free.HasFlag(Unknowns.Coupling))
        {
            scales.Coupling.Fill(1 / ((known * Paths(terms).Energy) + (noise / (CouplingSpread * CouplingSpread))));
        }

        for (int j = 0; j < terms.Waves && free.HasFlag(Unknowns.Waves); j++)
        {
            double bend = (known * Vectors.Energy(terms.Wave(j)[2..])) + noise + 1e-30;
            scales.Wave(j).Fill(1 / known);
            scales.Wave(j)[0] = 1 / bend;
            scales.Wave(j)[1] = 1 / (bend + (j > 0 ? noise / (CurvatureSpread * CurvatureSpread) : 0));
        }

        return scales.Values;
    }
}
