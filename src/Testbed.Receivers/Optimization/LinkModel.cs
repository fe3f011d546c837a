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
}
