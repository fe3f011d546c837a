namespace Testbed.Receivers;

/// <summary>What fixes the zero of a table that was measured through the air, where an offset looks like a static path.</summary>
internal enum TableOrigin
{
    /// <summary>The states have the same centre as the nominal ones.</summary>
    Nominal,

    /// <summary>An element that is off reflects nothing.</summary>
    Off,

    /// <summary>The states lie on a circle round zero, so that their loss is the same.</summary>
    Circle,
}

/// <summary>
/// The coefficient of each level, common or for each element. An element's effects are its coefficients times its own
/// channel, a matrix of rank one. The scale and the common phase, which the channel absorbs, are the nominal table's.
/// </summary>
/// <param name="Coefficients">One row, or one for each element; a column for each level.</param>
/// <param name="Uncertainties">The standard deviation of each coefficient as a complex number, in the same order.</param>
internal sealed record StateTableFit(ComplexMatrix Coefficients, double[] Uncertainties)
{
    /// <param name="responses">The measured effects.</param>
    /// <param name="nominal">The table that is believed so far.</param>
    /// <param name="origin">What fixes the zero.</param>
    /// <param name="perElement">Whether each element gets a row of its own.</param>
    /// <param name="silent">Elements that say nothing of their states; they keep the nominal row, so that schedules keep their rank.</param>
    public static StateTableFit Of(ElementResponses responses, StateTable nominal, TableOrigin origin, bool perElement, IReadOnlyCollection<int> silent)
    {
        var design = responses.Design;
        int levels = design.Levels.Length;
        int[] alive = [.. Enumerable.Range(0, design.Elements).Except(silent)];
        var fit = new StateTableFit(new ComplexMatrix(perElement ? design.Elements : 1, levels), new double[(perElement ? design.Elements : 1) * levels]);
        for (int row = 0; row < fit.Coefficients.Rows; row++)
        {
            int[] members = !perElement ? alive : silent.Contains(row) ? [] : [row];
            Complex[] believed = Array.ConvertAll(design.Levels, state => perElement || nominal.IsCommon
                ? nominal.Coefficient(row, state)
                : Centre([.. alive.Select(n => nominal.Coefficient(n, state))]));
            var (shape, strength) = Shape(responses, members);
            var (coefficients, scale) = strength > 0 ? Anchor(shape, believed, design.Levels, origin) : (believed, 0);
            coefficients.CopyTo(fit.Coefficients.Row(row));
            for (int level = 0; level < levels; level++)
            {
                fit.Uncertainties[(row * levels) + level] = strength > 0 ? scale * Math.Sqrt(responses.NoiseVariance / (design.Count * design.Share(level) * strength)) : 1;
            }
        }

        return fit;
    }

    /// <summary>The least-squares link if <paramref name="coefficient"/>(element, level) were the table; it takes levels for states.</summary>
    public static LinkModel Link(ElementResponses responses, Func<int, int, Complex> coefficient)
    {
        var design = responses.Design;
        var table = ComplexMatrix.Create(design.Elements, design.Levels.Length, coefficient);
        var link = new LinkModel([.. responses.Mean], new ComplexMatrix(design.Elements, responses.Mean.Length), 1, StateTable.PerElement(table));
        var levels = Enumerable.Range(0, table.Columns);
        for (int n = 0; n < design.Elements; n++)
        {
            var centre = levels.Aggregate(Complex.Zero, (sum, level) => sum + (design.Share(level) * table[n, level]));
            double variance = levels.Sum(level => design.Share(level) * (table[n, level] - centre).Power());
            foreach (int level in variance > 0 ? levels : [])
            {
                Vectors.AddScaled(design.Share(level) * Complex.Conjugate(table[n, level] - centre) / variance, responses.Effects[n].Row(level), link.Paths.Row(n));
            }

            Vectors.AddScaled(-centre, link.Paths.Row(n), link.Static);
        }

        return link;
    }

    // The dominant direction over the levels, and the channel energy behind it. Weighting makes the noise white.
    private static (Complex[] Shape, double Strength) Shape(ElementResponses responses, int[] members)
    {
        double[] weights = [.. Enumerable.Range(0, responses.Design.Levels.Length).Select(level => Math.Sqrt(responses.Design.Share(level)))];
        var gram = new ComplexMatrix(weights.Length, weights.Length);
        foreach (var effect in members.Select(n => responses.Effects[n]))
        {
            Vectors.AddScaled(1, effect.TimesAdjoint(effect).Data, gram.Data);
        }

        gram = ComplexMatrix.Create(gram.Rows, gram.Rows, (i, j) => gram[i, j] * weights[i] * weights[j]);
        Complex[] direction = RankOne.DominantEigenvector(gram);
        double strength = Vectors.Inner(direction, gram.Times(new ComplexMatrix(gram.Rows, 1, direction)).Data).Real;
        return ([.. direction.Select((z, level) => z / weights[level])], strength);
    }

    private static (Complex[] Coefficients, double Scale) Anchor(Complex[] shape, Complex[] believed, int[] levels, TableOrigin origin)
    {
        // Off, if it is among the levels, is the last.
        int states = levels.Count(state => state != SurfacePattern.Off);
        var (zero, target) = origin switch
        {
            TableOrigin.Off => (shape[^1], Complex.Zero),
            TableOrigin.Circle => (CircleCentre(shape[..states]), Complex.Zero),
            _ => (Centre(shape[..states]), Centre(believed[..states])),
        };
        Complex[] found = [.. shape.Select(z => z - zero)], wanted = [.. believed[..states].Select(z => z - target)];
        double energy = Vectors.Energy(found.AsSpan(0, states));
        var factor = Complex.FromPolarCoordinates(energy > 0 ? Math.Sqrt(Vectors.Energy(wanted) / energy) : 0, Vectors.Inner(found.AsSpan(0, states), wanted).Phase);
        return ([.. found.Select(z => (z * factor) + target)], factor.Magnitude);
    }

    private static Complex Centre(Complex[] points) => points.Aggregate(Complex.Add) / points.Length;

    // Kåsa's fit: |z|² = 2·Re(z·c*) + constant is linear in the centre c.
    private static Complex CircleCentre(Complex[] points)
    {
        var terms = ComplexMatrix.Create(points.Length, 3, (i, j) => j == 0 ? 2 * points[i].Real : j == 1 ? 2 * points[i].Imaginary : 1);
        var solution = terms.LeastSquares(ComplexMatrix.Create(points.Length, 1, (i, _) => points[i].Power()));
        return new(solution[0, 0].Real, solution[1, 0].Real);
    }
}
