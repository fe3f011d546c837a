namespace Testbed.Receivers;

/// <summary>What a pattern is chosen for: a score of the M×L channel, stored flat.</summary>
internal abstract record LinkGoal
{
    /// <summary>Easier goals that lead up to this one, which comes last.</summary>
    public virtual IEnumerable<LinkGoal> Stages(double meanPower) => [this];

    public abstract double Score(Complex[] channel);

    /// <summary>The direction in which the score rises fastest.</summary>
    public abstract Complex[] Ascent(Complex[] channel);
}

/// <summary>The received power ‖H‖², summed over all pairs of antennas.</summary>
internal sealed record PowerGoal : LinkGoal
{
    public override double Score(Complex[] channel) => Vectors.Energy(channel);

    public override Complex[] Ascent(Complex[] channel) => channel;
}

/// <summary>The rate log2 det(I + HᴴH/σ²) of L streams of unit power, in bit/s/Hz.</summary>
/// <param name="Streams">L.</param>
/// <param name="Noise">σ².</param>
/// <param name="Points">The frequencies over which it is the mean.</param>
internal sealed record RateGoal(int Streams, double Noise, int Points = 1) : LinkGoal
{
    public override double Score(Complex[] channel) => Points == 1 ? Rate(channel) : channel.Chunk(channel.Length / Points).Average(Rate);

    public override Complex[] Ascent(Complex[] channel) => [.. channel.Chunk(channel.Length / Points).SelectMany(one =>
        Loaded(one).SolveHermitian(new ComplexMatrix(one.Length / Streams, Streams, one).Adjoint()).Adjoint().Data)];

    private double Rate(Complex[] channel)
    {
        // The determinant is the product of the pivots, none of which is below one.
        var a = Loaded(channel);
        double bits = 0;
        for (int i = 0; i < Streams; i++)
        {
            double pivot = Math.Max(a[i, i].Real, 1);
            bits += Math.Log2(pivot);
            for (int j = i + 1; j < Streams; j++)
            {
                Vectors.AddScaled(-a[j, i] / pivot, a.Row(i), a.Row(j));
            }
        }

        return bits;
    }

    private ComplexMatrix Loaded(Complex[] channel)
    {
        var a = new ComplexMatrix(Streams, Streams);
        for (int i = 0; i < channel.Length; i++)
        {
            Vectors.AddScaled(Complex.Conjugate(channel[i]) / Noise, channel.AsSpan(i - (i % Streams), Streams), a.Row(i % Streams));
        }

        for (int l = 0; l < Streams; l++)
        {
            a[l, l] += 1;
        }

        return a;
    }
}

/// <summary>(wanted + floor) / (unwanted + floor): silence on some entries of H, and power on the rest, if there are any.</summary>
/// <param name="Unwanted">Whether each entry of H is to be silent.</param>
/// <param name="Floor">The power below which a deeper null gains nothing.</param>
internal sealed record NullGoal(bool[] Unwanted, double Floor) : LinkGoal
{
    // From inside a deep null no single change helps, so the floor is lowered step by step.
    public override IEnumerable<LinkGoal> Stages(double meanPower) =>
        [.. Enumerable.Range(0, 8).Select(i => this with { Floor = meanPower * Math.Pow(4, 2 - i) }).Where(stage => stage.Floor > Floor), this];

    public double Leak(Complex[] channel) => Split(channel).Leak;

    /// <summary>The leak under random patterns.</summary>
    public double MeanLeak(LinkModel link) => (link with
    {
        Static = [.. link.Static.Select((z, entry) => Unwanted[entry] ? z : 0)],
        Paths = ComplexMatrix.Create(link.Elements, Unwanted.Length, (n, entry) => Unwanted[entry] ? link.Paths[n, entry] : 0),
    }).MeanPower;

    public override double Score(Complex[] channel) => Split(channel) is var (wanted, leak) ? (wanted + Floor) / (leak + Floor) : 0;

    public override Complex[] Ascent(Complex[] channel)
    {
        var (wanted, leak) = Split(channel);
        return [.. channel.Select((z, i) => Unwanted[i] ? -z / (leak + Floor) : z / (wanted + Floor))];
    }

    public (double Wanted, double Leak) Split(Complex[] channel)
    {
        double wanted = 0, leak = 0;
        for (int i = 0; i < channel.Length; i++)
        {
            (wanted, leak) = Unwanted[i] ? (wanted, leak + channel[i].Power()) : (wanted + channel[i].Power(), leak);
        }

        return (wanted, leak);
    }
}
