using System.Numerics.Tensors;

namespace Testbed.Receivers;

/// <summary>
/// The joint least-squares fit of all blocks. One block, the hub, has the channel Q; each other, a spoke, has
/// Q + t_n·r_nᵀ, since an element's path is rank one over users and antennas; the data block has Q plus the paths of
/// the spokes from <c>firstInData</c> on. Given the t_n, Q and the r_n have a closed form; the two steps alternate.
/// A block enters by its G = Xᴴ·X and B = Xᴴ·Y.
/// </summary>
internal sealed class StarFit(Stage hub, Stage[] spokes, ComplexMatrix userSides, MatrixPool pool, Stage? data = null, int firstInData = 0)
{
    private readonly int _users = hub.Matched.Rows, _antennas = hub.Matched.Columns;

    // Over the spokes, Σ G_n; over them and the hub, Σ B_n.
    private readonly ComplexMatrix _spokeGram = Sum(new(hub.Gram.Rows, hub.Gram.Rows), spokes, spoke => spoke.Gram, pool);
    private readonly ComplexMatrix _matched = Sum(hub.Matched, spokes, spoke => spoke.Matched, pool);

    // U, with the rows (G_n·t_n)ᴴ for t_n scaled so that t_nᴴ·G_n·t_n = 1.
    private readonly ComplexMatrix _weighted = pool.Take(spokes.Length, hub.Gram.Rows);

    // The information on Q that the spokes add, Σ G_n − Uᴴ·U, and the right side for Q.
    private readonly ComplexMatrix _fromSpokes = pool.Take(hub.Gram.Rows, hub.Gram.Rows);
    private readonly ComplexMatrix _target = pool.Take(hub.Matched.Rows, hub.Matched.Columns);

    // Xᴴ·(Y − X·Q) of the data block.
    private ComplexMatrix? _dataMisfit;

    /// <summary>Q, users × antennas.</summary>
    public ComplexMatrix Hub { get; } = pool.Take(hub.Matched.Rows, hub.Matched.Columns);

    /// <summary>The t_n as rows.</summary>
    public ComplexMatrix UserSides { get; } = userSides.Copy();

    /// <summary>The r_n as rows.</summary>
    public ComplexMatrix AntennaSides { get; } = pool.Take(spokes.Length, hub.Matched.Columns);

    public Stage[] Stages { get; } = data is null ? [hub, .. spokes] : [hub, .. spokes, data];

    public double Energy { get; } = hub.Energy + spokes.Sum(spoke => spoke.Energy) + (data?.Energy ?? 0);

    public long Samples { get; } = hub.Samples + spokes.Sum(spoke => (long)spoke.Samples) + (data?.Samples ?? 0);

    public long Parameters => ((long)_users * _antennas) + PathParameters;

    public double Residual { get; private set; }

    /// <summary>The noise variance of one sample, as the residual shows it.</summary>
    public double Noise => Samples > Parameters ? Math.Max(Residual, 0) / (Samples - Parameters) : 0;

    /// <summary>Q's covariance over the users under unit noise, without the data block.</summary>
    public ComplexMatrix HubCovariance { get; private set; } = hub.Inverse;

    public IterationLog Progress { get; private set; } = IterationLog.ClosedForm();

    private long PathParameters => spokes.Length * (_users + _antennas - 1L);

    /// <summary>A start for the t_n from the differences between the blocks' own channels, each weighted by its precision.</summary>
    public static ComplexMatrix Start(Stage hub, Stage[] spokes)
    {
        var sides = new ComplexMatrix(spokes.Length, hub.Matched.Rows);
        for (int n = 0; n < spokes.Length; n++)
        {
            var difference = spokes[n].Free.Minus(hub.Free);
            var moments = difference.TimesAdjoint(difference);
            var step = spokes[n].Inverse.Plus(hub.Inverse).SolveHermitian(moments).Adjoint();
            Complex[] side = moments.Column(Enumerable.Range(0, sides.Columns).MaxBy(l => step[l, l].Real));
            for (int i = 0; i < 4; i++)
            {
                MatrixVector.Normalise(side);
                side = step.Apply(side);
            }

            side.CopyTo(sides.Row(n));
        }

        return sides;
    }

    /// <summary>Iterates until the steps to come would gain less than the tolerance's share of the noise that the paths absorb.</summary>
    public StarFit Solve(IterationLog progress)
    {
        Progress = progress;
        FitAntennaSides();
        double lastGain = 0, share = (double)PathParameters / Math.Max(Samples - Parameters, PathParameters);
        while (progress.Unfinished)
        {
            double before = Residual;
            for (int n = 0; n < spokes.Length; n++)
            {
                FitUserSide(n);
            }

            FitAntennaSides();

            // The gains fall geometrically, which tells how much is left.
            double gain = Math.Abs(before - Residual), left = gain < 0.9 * lastGain ? gain * gain / (lastGain - gain) : 9 * gain;
            bool worthMore = gain > IterationLog.ResidualFloor * Energy && left > progress.Tolerance * share * Residual;
            progress.Record(Residual, Energy, settled: !worthMore);
            lastGain = gain;
        }

        return this;
    }

    /// <inheritdoc cref="Solve(IterationLog)"/>
    public StarFit Solve(double tolerance, int maxIterations) => Solve(new IterationLog(tolerance, maxIterations));

    /// <summary>The channel of a spoke, in the pool.</summary>
    public ComplexMatrix Spoke(int n) => Hub.PlusOuter(UserSides.Row(n), AntennaSides.Row(n), pool.Take(_users, _antennas));

    /// <summary>The channel of the data block.</summary>
    public ComplexMatrix AllOn() => Hub.Plus(InData(UserSides).Transpose().Times(AntennaSides));

    /// <summary>
    /// Each path's squared error under unit noise, users weighted as given. Off r_n it is the error of r_n given all
    /// the t_n. Along r_n the path is as free as the channel, and the spoke tells nothing about Q.
    /// </summary>
    public double[] PathErrors(double[] userWeights)
    {
        double Trace(ComplexMatrix covariance) => TensorPrimitives.Dot<double>(userWeights, covariance.RealDiagonal());

        double others = (1 - (1.0 / _antennas)) * (1 - (1.0 / spokes.Length));
        double alongHub = Trace(hub.Gram.Plus(_fromSpokes, others).InverseOfGram());
        var (leverage, spread) = data is null ? (HubCovariance, HubCovariance) : DataCoupling();
        var precision = data is null ? null : spread.Plus(data.Inverse).InverseOfGram();
        double[] errors = new double[spokes.Length];
        for (int n = 0; n < errors.Length; n++)
        {
            Complex[] side = [.. UserSides.Row(n)], weighted = spokes[n].Gram.Apply(side);
            double variance = 1 + HubCovariance.QuadraticForm(weighted);
            if (precision is not null)
            {
                Complex[] shared = leverage.Apply(weighted);
                Vectors.AddScaled(n >= firstInData ? -1 : 0, side, shared);
                variance -= precision.QuadraticForm(shared);
            }

            double strength = TensorPrimitives.Dot<double>(userWeights, Array.ConvertAll(side, Vectors.Power));
            errors[n] = ((_antennas - 1) * variance * strength) + Trace(SideCovariance(n)) + alongHub;
        }

        return errors;
    }

    private static ComplexMatrix Sum(ComplexMatrix start, Stage[] stages, Func<Stage, ComplexMatrix> term, MatrixPool pool)
    {
        var sum = pool.Take(start.Rows, start.Columns);
        start.Data.CopyTo(sum.Data, 0);
        Array.ForEach(stages, stage => Vectors.AddScaled(1, term(stage).Data, sum.Data));
        return sum;
    }

    // Nearly dependent symbols would amplify the noise in t_n without bound; the path's own strength limits it.
    private ComplexMatrix SideCovariance(int n)
    {
        double ridge = Noise * spokes[n].Gram.RealTrace() / Vectors.Energy(AntennaSides.Row(n));
        bool felt = double.IsFinite(ridge) && ridge * spokes[n].Inverse.RealTrace() > 0.05 * _users;
        return felt ? spokes[n].Gram.Plus(ComplexMatrix.Identity(_users), ridge).InverseOfGram() : spokes[n].Inverse;
    }

    private ComplexMatrix InData(ComplexMatrix rows) => ComplexMatrix.Create(rows.Rows, rows.Columns, (n, l) => n >= firstInData ? rows[n, l] : 0);

    // Without the data block: the covariance of its channel A with Q, J·C, and with itself, S = J·C·Jᴴ + T·Tᴴ.
    // Here C is Q's covariance, T has the t_n that are in the data block as columns, and J = I − T·U.
    private (ComplexMatrix Leverage, ComplexMatrix Spread) DataCoupling()
    {
        var sides = InData(UserSides).Transpose();
        var slope = ComplexMatrix.Identity(_users).Minus(sides.Times(_weighted));
        var leverage = slope.Times(HubCovariance);
        return (leverage, leverage.TimesAdjoint(slope).Plus(sides.TimesAdjoint(sides)));
    }

    // Scales t_n, and sets its row of U and the spoke's part along it, p_nᵀ = t_nᴴ·B_n.
    private void Project(int n)
    {
        Span<Complex> side = UserSides.Row(n), weighted = _weighted.Row(n);
        side[0] = Vectors.Energy(side) > 0 ? side[0] : 1;
        spokes[n].Gram.Apply(side).CopyTo(weighted);
        double scale = Vectors.Inner(side, weighted).Real is > 0 and var energy ? 1 / Math.Sqrt(energy) : 0;
        Vectors.Scale(side, scale);
        Vectors.Scale(weighted, scale);
        Vectors.Conjugate(weighted);
        spokes[n].Matched.Combine(side, AntennaSides.Row(n));
    }

    // Given the t_n: Q = (G_hub + Σ G_n − Uᴴ·U)⁻¹·(Σ B − Uᴴ·P), and R = P − U·Q.
    private void FitAntennaSides()
    {
        for (int n = 0; n < spokes.Length; n++)
        {
            Project(n);
        }

        var information = hub.Gram.Plus(_spokeGram.MinusAdjointProduct(_weighted, _weighted, _fromSpokes));
        HubCovariance = information.InverseOfGram(into: information);
        HubCovariance.Times(_matched.MinusAdjointProduct(_weighted, AntennaSides, _target), Hub);
        Residual = Energy - (data?.Energy ?? 0) - Vectors.Inner(Hub.Data, _target.Data).Real - AntennaSides.Energy;
        AntennaSides.SubtractProduct(_weighted, Hub);
        if (data is not null)
        {
            AddData(data);
        }
    }

    // The data block ties all paths together, but only through one L×M channel, so it enters as a Kalman update:
    // δA = (S⁻¹ + G)⁻¹·(B − G·A) leaves the misfit F = S⁻¹·δA, and then δQ = (J·C)ᴴ·F and δR = Tᴴ·F − U·δQ.
    private void AddData(Stage block)
    {
        var (leverage, spread) = DataCoupling();
        var channel = AllOn();
        var misfit = block.Matched.Minus(block.Gram.Times(channel));
        var precision = spread.InverseOfGram();
        var change = precision.Plus(block.Gram).InverseOfGram().Times(misfit);
        Residual += block.Residual(channel) - Vectors.Inner(misfit.Data, change.Data).Real;
        _dataMisfit = precision.Times(change);
        var hubChange = leverage.AdjointTimes(_dataMisfit);
        Vectors.AddScaled(1, hubChange.Data, Hub.Data);
        AntennaSides.SubtractProduct(_weighted, hubChange);
        AntennaSides.SubtractProduct(InData(UserSides).Conjugate().Scaled(-1), _dataMisfit);
    }

    // Given Q and r_n: G_n·t_n = (B_n − G_n·Q)·r_n* / ‖r_n‖².
    private void FitUserSide(int n)
    {
        var r = AntennaSides.Row(n);
        double energy = Vectors.Energy(r);
        if (!(energy > 0))
        {
            return;
        }

        Complex[] target = spokes[n].Gram.Apply(Hub.Apply(r, conjugate: true));
        Vectors.AddScaled(-1, spokes[n].Matched.Apply(r, conjugate: true), target);
        Vectors.Scale(target, -1 / energy);
        if (data is null || _dataMisfit is null || n < firstInData)
        {
            SideCovariance(n).Apply(target).CopyTo(UserSides.Row(n));
            return;
        }

        // A path that is also in the data block moves by (G_n + G_data)⁻¹ times the slope of both.
        Vectors.AddScaled(1 / energy, _dataMisfit.Apply(r, conjugate: true), target);
        Vectors.AddScaled(-1, spokes[n].Gram.Apply(UserSides.Row(n)), target);
        Complex[] change = spokes[n].Gram.Plus(data.Gram).SolveHermitian(new(_users, 1, target)).Data;
        Vectors.AddScaled(1, change, UserSides.Row(n));
        Vectors.Scale(change, -1);
        _dataMisfit.PlusOuter(data.Gram.Apply(change), r, _dataMisfit);
    }
}
