namespace Testbed.Receivers;

/// <summary>
/// A link fitted to power readings alone. It predicts the power of any pattern; the channel itself keeps a common phase
/// and, on a 1-bit surface, a mirror image, which no power reading tells apart.
/// </summary>
/// <param name="Link">One antenna, or several where a sum of powers predicts better.</param>
/// <param name="Floor">The power that adds to every reading.</param>
/// <param name="Unexplained">The share of the amplitudes' variance that the fit missed on readings that it had not seen.</param>
/// <param name="Unchanged">The elements that hold one coefficient in all readings, about which nothing is known.</param>
internal sealed record PowerFit(LinkModel Link, double Floor, double Unexplained, int[] Unchanged)
{
    public const int FewestReadings = 16, MostElements = 4096;

    /// <summary>The most readings times elements (512 MB).</summary>
    public const long MostEntries = 1 << 23;

    private const int HeldOutEvery = 8, Starts = 4, MostAntennas = 16;
    private const double NotableRidge = 0.005;

    public static void RequireSize(long readings, int elements)
    {
        if (readings < FewestReadings || elements > MostElements || readings * elements > MostEntries)
        {
            throw new BadInputException(
                $"A fit to power readings cannot take {readings:N0} readings of {elements:N0} elements.",
                $"It needs {FewestReadings} readings or more (8 to 16 for each element are right), at most {MostElements:N0} elements, and at most {MostEntries:N0} readings times elements; surface.grouping makes fewer elements.");
        }
    }

    /// <param name="patterns">The states of each reading.</param>
    /// <param name="powers">The readings, linear.</param>
    /// <param name="table">The coefficients of the states.</param>
    /// <param name="cancellation">Stops the fit.</param>
    public static PowerFit Of(IReadOnlyList<int[]> patterns, IReadOnlyList<double> powers, StateTable table, CancellationToken cancellation = default)
    {
        int count = patterns.Count, elements = patterns[0].Length;
        RequireSize(count, elements);
        var (design, centres, spreads) = Standardised(patterns, table);
        double scale = Math.Sqrt(powers.Average()) is > 0 and var rms ? rms : 1;
        double[] amplitudes = [.. powers.Select(p => Math.Sqrt(p) / scale)];
        var (chosen, unexplained, noise) = Select(design, amplitudes, AmplitudeFit.LeastRidge, cancellation);

        // Beside a strong static path, the part of a channel at right angles to it shows only in second order and soaks up noise.
        // A Gaussian prior holds it back; twice Wiener's weight did best in simulation.
        double ridge = Math.Clamp(2 * noise * 2 * elements / Math.Max(chosen.ElementEnergy, 1e-30), AmplitudeFit.LeastRidge, 0.1 * count);
        if (ridge > NotableRidge * count)
        {
            (chosen, unexplained, _) = Select(design, amplitudes, ridge, cancellation);
        }

        var (model, _) = new AmplitudeFit(design, amplitudes, ridge).Refine(chosen, cancellation);

        var paths = ComplexMatrix.Create(elements, model.Channels.Rows, (n, r) => spreads[n] > 0 ? model.Channels[r, n] * scale / spreads[n] : 0);
        Complex[] direct = [.. Enumerable.Range(0, paths.Columns).Select(r => (model.Channels[r, elements] * scale) - Vectors.Dot(paths.Column(r), centres))];
        return new(new LinkModel(direct, paths, 1, table), Math.Pow(model.Floor * scale, 2), unexplained, [.. Enumerable.Range(0, elements).Where(n => spreads[n] == 0)]);
    }

    // Antennas are added while they predict held-out readings better. They also lead out of a poor local optimum.
    private static (AmplitudeModel Model, double Unexplained, double Noise) Select(ComplexMatrix design, double[] amplitudes, double ridge, CancellationToken cancellation)
    {
        (ComplexMatrix Design, double[] Amplitudes) Part(bool heldOut)
        {
            int[] rows = [.. Enumerable.Range(0, design.Rows).Where(k => (k % HeldOutEvery == HeldOutEvery - 1) == heldOut)];
            return (ComplexMatrix.Create(rows.Length, design.Columns, (k, n) => design[rows[k], n]), Array.ConvertAll(rows, k => amplitudes[k]));
        }

        var (seen, unseen) = (Part(false), Part(true));
        var fit = new AmplitudeFit(seen.Design, seen.Amplitudes, ridge);
        var random = new SeededRandom(0);
        AmplitudeModel Grown(AmplitudeModel from, int antennas, double power) => new(
            new ComplexMatrix(antennas, design.Columns, [.. from.Channels.Data, .. random.GaussianMatrix(antennas - from.Channels.Rows, design.Columns, power / design.Columns).Data]), 0.1);

        var nothing = new AmplitudeModel(new ComplexMatrix(0, design.Columns), 0);
        var best = Enumerable.Range(0, Starts).Select(start =>
        {
            // Half of the starts expect a strong static path.
            var model = Grown(nothing, 1, start % 2 == 0 ? 0.1 : 1);
            model.Channels[0, design.Columns - 1] += start % 2 == 0 ? 1 : 0;
            return fit.Refine(model, cancellation);
        }).MinBy(result => result.Error).Model;
        double error = AmplitudeFit.Error(best, unseen.Design, unseen.Amplitudes);
        for (int antennas = 2; antennas <= MostAntennas && error > 1e-8 * unseen.Amplitudes.Length; antennas *= 2)
        {
            var (larger, _) = fit.Refine(Grown(best, antennas, 0.01), cancellation);
            if (AmplitudeFit.Error(larger, unseen.Design, unseen.Amplitudes) is var reached && !(reached < 0.9 * error))
            {
                break;
            }

            (best, error) = (larger, reached);
        }

        double mean = seen.Amplitudes.Average(), variance = unseen.Amplitudes.Sum(a => (a - mean) * (a - mean));
        return (best, variance > 1e-20 ? error / variance : 1, error / unseen.Amplitudes.Length);
    }

    // Columns of zero mean and unit power, and a last one of ones for the static path.
    private static (ComplexMatrix Design, Complex[] Centres, double[] Spreads) Standardised(IReadOnlyList<int[]> patterns, StateTable table)
    {
        int elements = patterns[0].Length;
        var design = ComplexMatrix.Create(patterns.Count, elements + 1, (k, n) => n < elements ? table.Coefficient(n, patterns[k][n]) : 1);
        var (centres, spreads) = (new Complex[elements], new double[elements]);
        for (int n = 0; n < elements; n++)
        {
            Complex[] column = design.Column(n);
            var centre = centres[n] = column.Aggregate(Complex.Add) / column.Length;
            double spread = spreads[n] = column.All(z => z == column[0]) ? 0 : Math.Sqrt(column.Average(z => (z - centre).Power()));
            design.SetColumn(n, Array.ConvertAll(column, z => spread > 0 ? (z - centre) / spread : 0));
        }

        return (design, centres, spreads);
    }
}
