namespace Testbed.Receivers;

internal enum LinkKind
{
    Linear,
    Waves,
    Coupled,
}

/// <summary>A wave that was found across the surface.</summary>
/// <param name="AcrossDeg">The turn of its phase from one column to the next.</param>
/// <param name="DownDeg">The same from one row to the next.</param>
/// <param name="ShareDb">Its share of the power over the surface.</param>
internal sealed record FoundWave(double AcrossDeg, double DownDeg, double ShareDb);

/// <summary>
/// A link as a function of the pattern. Fitted to powers it keeps a common phase and, on a 1-bit surface, a mirror image,
/// which no power reading tells apart.
/// </summary>
/// <param name="Link">The linear part, which is all of it unless there is coupling.</param>
internal sealed record LinkFit(LinkModel Link)
{
    private const int Turns = 4;

    public LinkKind Kind { get; init; }

    /// <summary>S in 1ᵀ((Γ − Γ̄)⁻¹ − S)⁻¹·paths, where Γ̄ holds each element's mean coefficient.</summary>
    public Neighbours? Coupling { get; init; }

    public bool HasPhase { get; init; } = true;

    /// <summary>The power that adds to every reading of a meter.</summary>
    public double Floor { get; init; }

    public ElementTies? Ties { get; init; }

    /// <summary>The strongest first.</summary>
    public IReadOnlyList<FoundWave> Waves { get; init; } = [];

    /// <summary>For each model tried, the share of the held-out readings' variation that it missed, noise included.</summary>
    public IReadOnlyDictionary<LinkKind, double> Tried { get; init; } = new Dictionary<LinkKind, double>();

    /// <summary>That of the model chosen; 0 for a link that was not fitted here.</summary>
    public double Unexplained => Tried.GetValueOrDefault(Kind);

    /// <summary>The same on the scale of the readings' power.</summary>
    public double HeldOutError { get; init; }

    /// <summary>The part of the link's mean power that changes with the pattern.</summary>
    public double VaryingPower => Link.Paths.Energy * Math.Pow(new CentredTable(Link.Table, Link.Elements).Spread, 2);

    /// <summary>The mean power of random patterns, in which elements that always switched together still do.</summary>
    public double RandomPower => (Ties is { AnyTogether: true } ? Joined(Ties) : Link).MeanPower + Floor;

    public bool IsExact(LinkGoal goal) => Coupling is null && PatternSearch.IsExact(Link, goal);

    /// <summary>The channel under each pattern, one a row.</summary>
    public ComplexMatrix Channels(IReadOnlyList<int[]> patterns)
    {
        if (Coupling is null || patterns.Count == 0)
        {
            return new(patterns.Count, Link.Static.Length, [.. patterns.SelectMany(states => Link.Channel(states))]);
        }

        var table = new CentredTable(Link.Table, Link.Elements);
        var design = new CoupledDesign(table.Rows(patterns, Link.Elements).Scaled(table.Spread), Coupling.Columns);

        // A second call goes on from the first. Where the sweeps diverge, the slow way still has an answer.
        if ((design.Rows(Coupling.Terms) is null ? null : design.Rows(Coupling.Terms)) is not { } rows)
        {
            return new(patterns.Count, Link.Static.Length, [.. patterns.SelectMany(states => Network(states).Channel)]);
        }

        Complex[] mean = MeanChannel();
        return rows.Times(Link.Paths).Plus(ComplexMatrix.Create(rows.Rows, mean.Length, (_, entry) => mean[entry]));
    }

    public double Power(ReadOnlySpan<Complex> channel) => Vectors.Energy(channel) + Floor;

    /// <summary>The power of a channel over the mean of random patterns.</summary>
    public double GainDb(ReadOnlySpan<Complex> channel) => Decibels.FromPower(Power(channel) / RandomPower);

    /// <summary>The link under a pattern, ready to have single elements changed.</summary>
    public LinkNetwork Network(int[] states)
    {
        var table = new CentredTable(Link.Table, Link.Elements);
        var ones = ComplexMatrix.Create(1, Link.Elements, (_, _) => 1);
        return new(MeanChannel(), ones, Link.Paths, Coupling?.Matrix(), table.Shifted(), states);
    }

    public int[] Best(LinkGoal goal, CancellationToken cancellation)
    {
        int[] best = PatternSearch.Best(Ties is { AnyTogether: true } ? Joined(Ties) : Link, goal, cancellation);
        if (Coupling is not null)
        {
            best = Network(best).Climb(PatternSearch.Turns(Link, best, goal is NullGoal ? 1 : Turns), goal, cancellation);
        }

        return Ties?.Keep(best) ?? best;
    }

    /// <summary>The mean of the linear part over random patterns.</summary>
    public Complex[] MeanChannel()
    {
        var table = new CentredTable(Link.Table, Link.Elements);
        Complex[] mean = [.. Link.Static];
        for (int n = 0; n < Link.Elements; n++)
        {
            Vectors.AddScaled(table.Centre(n), Link.Paths.Row(n), mean);
        }

        return mean;
    }

    // Each leader takes the paths of those that follow it. One that opposes it has the coefficient 2·centre − γ.
    private LinkModel Joined(ElementTies ties)
    {
        var (paths, centre) = (new ComplexMatrix(Link.Elements, Link.Static.Length), new CentredTable(Link.Table, Link.Elements).Centre(0));
        Complex[] direct = [.. Link.Static];
        foreach (var (n, leader) in ties.Leaders.Index().Where(tie => tie.Item != ElementTies.Unchanged))
        {
            Vectors.AddScaled(ties.Opposes(n) ? -1 : 1, Link.Paths.Row(n), paths.Row(leader));
            Vectors.AddScaled(ties.Opposes(n) ? 2 * centre : 0, Link.Paths.Row(n), direct);
        }

        return Link with { Static = direct, Paths = paths };
    }
}
