namespace Testbed.Receivers;

/// <summary>A link as a function of the pattern: H = Static + Σ_n Paths[n]·table(n, state_n), with H an M×L matrix stored flat.</summary>
/// <param name="Static">The part that no pattern changes.</param>
/// <param name="Paths">One row for each element.</param>
/// <param name="Streams">Transmit antennas or users, L.</param>
/// <param name="Table">The coefficients of the states.</param>
internal sealed record LinkModel(Complex[] Static, ComplexMatrix Paths, int Streams, StateTable Table)
{
    /// <summary>Whether <see cref="SurfacePattern.Off"/> is among the choices.</summary>
    public bool CanSwitchOff { get; init; }

    /// <summary>The frequencies whose matrices H holds, one under the other and so scaled that ‖H‖² is their mean power.</summary>
    public int Points { get; init; } = 1;

    public int Elements => Paths.Rows;

    /// <summary>The mean of ‖H‖² when each element takes each state equally often.</summary>
    public double MeanPower
    {
        get
        {
            Complex[] mean = [.. Static];
            double scatter = 0;
            (Complex Centre, double Variance) states = default;
            for (int n = 0; n < Elements; n++)
            {
                states = n > 0 && Table.IsCommon ? states : Moments(Table, n);
                Vectors.AddScaled(states.Centre, Paths.Row(n), mean);
                scatter += states.Variance * Vectors.Energy(Paths.Row(n));
            }

            return Vectors.Energy(mean) + scatter;
        }
    }

    /// <summary>The link of <c>cascaded[M,N,L]</c> and, if there is one, <c>Hd[M,L]</c>.</summary>
    public static LinkModel Of(ComplexArray cascaded, ComplexArray? direct, StateTable table)
    {
        var paths = cascaded.Permute(1, 0, 2).AsMatrix();
        return new(direct?.Data ?? new Complex[paths.Columns], paths, cascaded.Shape[2], table);
    }

    /// <summary>
    /// The links of several frequencies as one. Where a link has a table of its own, the nearest a + b·table stands for
    /// it, which for two states is the same.
    /// </summary>
    public static LinkModel OverBand(IReadOnlyList<LinkModel> links, StateTable table)
    {
        var (first, scale) = (links[0], 1 / Math.Sqrt(links.Count));
        int entries = first.Static.Length;
        var band = first with { Static = new Complex[links.Count * entries], Paths = new(first.Elements, links.Count * entries), Table = table, Points = links.Count };
        foreach (var (f, link) in links.Index())
        {
            Vectors.AddScaled(scale, link.Static, band.Static.AsSpan(f * entries));
            (Complex Offset, Complex Slope) line = (0, 1);
            for (int n = 0; n < link.Elements; n++)
            {
                line = link.Table == table || (n > 0 && table.IsCommon && link.Table.IsCommon) ? line : Line(table, link.Table, n);
                Vectors.AddScaled(scale * line.Offset, link.Paths.Row(n), band.Static.AsSpan(f * entries));
                Vectors.AddScaled(scale * line.Slope, link.Paths.Row(n), band.Paths.Row(n)[(f * entries)..]);
            }
        }

        return band;
    }

    /// <summary>The link with each frequency on its own scale again.</summary>
    public LinkModel Unscaled() => Points == 1 ? this
        : this with { Static = Array.ConvertAll(Static, z => z * Math.Sqrt(Points)), Paths = Paths.Scaled(Math.Sqrt(Points)), Points = 1 };

    public Complex[] Channel(ReadOnlySpan<int> states)
    {
        Complex[] channel = [.. Static];
        for (int n = 0; n < states.Length; n++)
        {
            Vectors.AddScaled(Table.Coefficient(n, states[n]), Paths.Row(n), channel);
        }

        return channel;
    }

    public double Power(ReadOnlySpan<int> states) => Vectors.Energy(Channel(states));

    /// <summary>The mean and the variance of an element's coefficient over its states.</summary>
    public static (Complex Centre, double Variance) Moments(StateTable table, int element)
    {
        Complex sum = 0;
        double energy = 0;
        for (int state = 0; state < table.States; state++)
        {
            var value = table.Coefficient(element, state);
            (sum, energy) = (sum + value, energy + value.Power());
        }

        return (sum / table.States, Math.Max(0, (energy / table.States) - (sum / table.States).Power()));
    }

    private static (Complex Offset, Complex Slope) Line(StateTable from, StateTable to, int element)
    {
        var ((centre, variance), (otherCentre, _)) = (Moments(from, element), Moments(to, element));
        Complex shared = 0;
        for (int state = 0; state < from.States; state++)
        {
            shared += Complex.Conjugate(from.Coefficient(element, state) - centre) * to.Coefficient(element, state);
        }

        var slope = variance > 1e-12 * centre.Power() ? shared / (variance * from.States) : 0;
        return (otherCentre - (slope * centre), slope);
    }
}
