namespace Testbed.Receivers;

/// <summary>One capture, the factors being fitted to it, and the least-squares steps from which every HRIS receiver is made.</summary>
internal sealed class HrisWorkspace
{
    private readonly NormalMatrix _forX;
    private readonly ComplexMatrix _targetX, _ones, _separated;

    public HrisWorkspace(HrisSchedule schedule)
    {
        Schedule = schedule;
        Factors = HrisFactors.Zeros(schedule);
        Sensed = new CodedLink(schedule, schedule.Sensing, 1);
        Reflected = new CodedLink(schedule, schedule.Reflecting, schedule.ReceiveAntennas);
        Clusters = [.. schedule.Clusters.Ranges.Select((_, c) => new ClusterFit(c, schedule, Factors, Sensed, Reflected))];
        (_forX, _targetX) = (new(schedule.Streams), new(schedule.Streams, schedule.SymbolsPerBlock));
        _ones = ComplexMatrix.Create(schedule.Elements, 1, (_, _) => 1);
        _separated = new(schedule.SymbolsPerBlock, schedule.Elements * schedule.Routes.Length);
    }

    public HrisSchedule Schedule { get; }

    public HrisFactors Factors { get; }

    public CodedLink Sensed { get; }

    public CodedLink Reflected { get; }

    public ClusterFit[] Clusters { get; }

    /// <summary>Makes both sides assume the present X.</summary>
    public void AssumeSymbols()
    {
        Sensed.Assume(Factors.X);
        Reflected.Assume(Factors.X);
    }

    /// <summary>G from the sensed blocks alone; returns the fall of the squared error, as do the other steps.</summary>
    public double FitG() => Clusters.Sum(cluster => cluster.FitG());

    public double FitH() => Clusters.Sum(cluster => cluster.FitH());

    /// <summary>X given the channels; a side of weight zero is left out.</summary>
    public double FitX(SideWeights weights)
    {
        Array.Clear(_forX.Gram.Data);
        Array.Clear(_targetX.Data);
        if (weights.Sensed > 0)
        {
            Sensed.AddSymbolEquations(_ones, Factors.G, weights.Sensed, _forX.Gram, _targetX);
        }

        if (weights.Reflected > 0)
        {
            Reflected.AddSymbolEquations(Factors.H, Factors.G, weights.Reflected, _forX.Gram, _targetX);
        }

        return _forX.Step(Factors.X.Data, _targetX.Data);
    }

    /// <summary>The variance of one soft symbol of each stream after <see cref="FitX"/>, the channels taken as known.</summary>
    public double[] SymbolVariances() =>
        _forX.Singular ? [.. Enumerable.Repeat(double.PositiveInfinity, Schedule.Streams)] : _forX.Invert().RealDiagonal();

    /// <summary>The sensed response to a unit symbol on each stream.</summary>
    public ComplexMatrix SensedResponse() => Sensed.Response(_ones, Factors.G);

    /// <summary>The squared error of each side, under the symbols that it assumes.</summary>
    public (double Sensed, double Reflected) Residuals()
    {
        var (sensed, reflected) = (Sensed.Energy, Reflected.Energy);
        foreach (var cluster in Clusters)
        {
            var explained = cluster.Explained();
            (sensed, reflected) = (sensed - explained.Sensed, reflected - explained.Reflected);
        }

        return (Math.Max(sensed, IterationLog.ResidualFloor * Sensed.Observations), Math.Max(reflected, IterationLog.ResidualFloor * Reflected.Observations));
    }

    /// <summary>The expected errors at the present factors; <see cref="FitH"/> must come before.</summary>
    public HrisErrors Errors(SideWeights weights, bool jointly) =>
        Clusters.Aggregate(default(HrisErrors), (sum, cluster) => sum + cluster.Errors(weights, jointly));

    /// <summary>
    /// G and X in closed form from the sensed blocks: each path's signal G[n,l]·X[r,:] by least squares (eq. 30, 47),
    /// then one rank-one fit for all (KronF, Algorithm 2) or one a stream (KRF, Algorithm 5).
    /// </summary>
    public void FactorSensed()
    {
        Sensed.Samples.Times(Schedule.Sensing.Separator, _separated);
        int symbols = Schedule.SymbolsPerBlock, streams = Schedule.Streams, paths = _separated.Columns / streams;
        if (Schedule.IsTensorCode)
        {
            var (x, g) = RankOne.Fit(new ComplexMatrix(symbols * streams, paths, _separated.Data));
            new ComplexMatrix(symbols, streams, x).Transpose().Data.CopyTo(Factors.X.Data, 0);
            g.CopyTo(Factors.G.Data, 0);
        }
        else
        {
            var stream = new ComplexMatrix(symbols, paths);
            for (int r = 0; r < streams; r++)
            {
                for (int t = 0; t < symbols; t++)
                {
                    _separated.Row(t).Slice(r * paths, paths).CopyTo(stream.Row(t));
                }

                var (x, g) = RankOne.Fit(stream);
                x.CopyTo(Factors.X.Row(r));
                Factors.G.SetColumn(r, g);
            }
        }

        Factors.FixScale(Schedule.IsTensorCode);
    }

    /// <summary>A random X, and no channels.</summary>
    public void Restart(SeededRandom random)
    {
        random.GaussianMatrix(Factors.X.Rows, Factors.X.Columns).Data.CopyTo(Factors.X.Data, 0);
        Array.Clear(Factors.G.Data);
        Array.Clear(Factors.H.Data);
    }

    /// <summary>The nearest symbols to an R×T matrix. Under TSTC each first symbol but X[0,0] may be a pilot or data, and is decided as such.</summary>
    public ComplexMatrix Decide(ComplexMatrix soft, Constellation constellation) => ComplexMatrix.Create(soft.Rows, soft.Columns, (r, t) =>
    {
        Complex point = constellation.Decide(soft[r, t]);
        return t == 0 && (r < Schedule.Pilots || (soft[r, t] - 1).Power() < (soft[r, t] - point).Power()) ? 1 : point;
    });
}
