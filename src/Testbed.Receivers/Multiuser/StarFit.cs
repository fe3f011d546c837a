using System.Numerics.Tensors;
using Testbed.Numerics;

namespace Testbed.Receivers;

/// <summary>
/// The joint least-squares fit of all blocks. One block, the hub, has the channel Q; each other, a spoke, has
/// Q + t_n·r_nᵀ, since an element's path is rank one over users and antennas; the data block has Q plus the paths of
/// the spokes from <c>firstInData</c> on. Given the t_n, Q and the r_n have a closed form; the two steps alternate.
/// </summary>
internal sealed class StarFit(Stage hub, Stage[] spokes, ComplexMatrix userSides, MatrixPool pool, Stage? data = null, int firstInData = 0)
{
    private readonly int _users = hub.Matched.Rows, _antennas = hub.Matched.Columns;
    private readonly List<double> _convergence = [];

    // With each t_n scaled so that t_nᴴ·G_n·t_n = 1: the rows (G_n·t_n)ᵀ, and the information on Q that the spokes add.
    private readonly ComplexMatrix _weighted = pool.Take(spokes.Length, hub.Matched.Rows), _fromSpokes = pool.Take(hub.Gram.Rows, hub.Gram.Rows);

    // The sum of the spokes' G_n, and of every block's Xᴴ·Y.
    private readonly ComplexMatrix _information = pool.Take(hub.Gram.Rows, hub.Gram.Rows);
    private readonly ComplexMatrix _matched = pool.Take(hub.Matched.Rows, hub.Matched.Columns), _target = pool.Take(hub.Matched.Rows, hub.Matched.Columns);

    // Scratch: the conjugates of _weighted, the hub's covariance, and two vectors over the users.
    private readonly ComplexMatrix _conjugate = pool.Take(spokes.Length, hub.Gram.Rows), _square = pool.Take(hub.Gram.Rows, hub.Gram.Rows);
    private readonly Complex[] _first = new Complex[hub.Gram.Rows], _second = new Complex[hub.Gram.Rows];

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

    public bool Converged { get; private set; }

    public IReadOnlyList<double> Convergence => _convergence;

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

    /// <summary>Iterates until the steps to come would gain less than <paramref name="tolerance"/> of the noise that the paths absorb.</summary>
    public StarFit Solve(double tolerance, int maxIterations)
    {
        hub.Matched.Data.CopyTo(_matched.Data, 0);
        Array.Clear(_information.Data);
        for (int n = 0; n < spokes.Length; n++)
        {
            Vectors.AddScaled(1, spokes[n].Gram.Data, _information.Data);
            Vectors.AddScaled(1, spokes[n].Matched.Data, _matched.Data);
            Project(n);
        }

        double lastGain = 0, share = (double)PathParameters / Math.Max(Samples - Parameters, PathParameters);
        for (FitAntennaSides(); !Converged && _convergence.Count < maxIterations;)
        {
            double before = Residual;
            for (int n = 0; n < spokes.Length; n++)
            {
                FitUserSide(n);
                Project(n);
            }

            FitAntennaSides();
            _convergence.Add(Energy > 0 ? Math.Max(Residual, 0) / Energy : 1);

            // The gains fall geometrically, which tells how much is left.
            double gain = Math.Abs(before - Residual), left = gain < 0.9 * lastGain ? gain * gain / (lastGain - gain) : 9 * gain;
            (Converged, lastGain) = (!(gain > 1e-14 * Energy && left > tolerance * share * Residual), gain);
        }

        return this;
    }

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
            Span<Complex> weighted = _weighted.Row(n), side = UserSides.Row(n);
            double variance = 1 + Vectors.Inner(weighted, HubCovariance.Apply(weighted, _first)).Real;
            if (precision is not null)
            {
                Complex[] shared = leverage.Apply(weighted);
                Vectors.AddScaled(n >= firstInData ? -1 : 0, side, shared);
                variance -= Vectors.Inner(shared, precision.Apply(shared)).Real;
            }

            double strength = 0;
            for (int l = 0; l < side.Length; l++)
            {
                strength += userWeights[l] * side[l].Power();
            }

            errors[n] = ((_antennas - 1) * variance * strength) + Trace(SideCovariance(n)) + alongHub;
        }

        return errors;
    }

    // Nearly dependent symbols would amplify the noise in t_n without bound; the path's own strength limits it.
    private ComplexMatrix SideCovariance(int n)
    {
        double ridge = Noise * spokes[n].Gram.RealTrace() / Vectors.Energy(AntennaSides.Row(n));
        return double.IsFinite(ridge) && ridge * spokes[n].Inverse.RealTrace() > 0.05 * _users ? spokes[n].Gram.Plus(ComplexMatrix.Identity(_users), ridge).InverseOfGram() : spokes[n].Inverse;
    }

    private ComplexMatrix InData(ComplexMatrix rows) => ComplexMatrix.Create(rows.Rows, rows.Columns, (n, l) => n >= firstInData ? rows[n, l] : 0);

    // Without the data block: the covariance of its channel with Q, and with itself.
    private (ComplexMatrix Leverage, ComplexMatrix Spread) DataCoupling()
    {
        var sides = InData(UserSides).Transpose();
        var slope = ComplexMatrix.Identity(_users).Minus(sides.Times(_weighted.Conjugate()));
        var leverage = slope.Times(HubCovariance);
        return (leverage, leverage.TimesAdjoint(slope).Plus(sides.TimesAdjoint(sides)));
    }

    // Scales t_n, and starts r_n as the spoke's part along it.
    private void Project(int n)
    {
        var side = UserSides.Row(n);
        side[0] = Vectors.Energy(side) > 0 ? side[0] : 1;
        Complex[] weighted = spokes[n].Gram.Apply(side, _first);
        double scale = Vectors.Inner(side, weighted).Real is > 0 and var energy ? 1 / Math.Sqrt(energy) : 0;
        Vectors.Scale(side, scale);
        Vectors.Scale(weighted, scale);
        weighted.CopyTo(_weighted.Row(n));
        spokes[n].Matched.Combine(side, AntennaSides.Row(n));
    }

    private void FitAntennaSides()
    {
        _weighted.Data.CopyTo(_conjugate.Data, 0);
        Vectors.Conjugate(_conjugate.Data);
        _information.MinusAdjointProduct(_conjugate, _conjugate, _fromSpokes);
        hub.Gram.Data.CopyTo(_square.Data, 0);
        Vectors.AddScaled(1, _fromSpokes.Data, _square.Data);
        HubCovariance = _square.InverseOfGram(into: _square);
        HubCovariance.Times(_matched.MinusAdjointProduct(_conjugate, AntennaSides, _target), Hub);
        Residual = Energy - (data?.Energy ?? 0) - Vectors.Inner(Hub.Data, _target.Data).Real - AntennaSides.Energy;
        AntennaSides.SubtractProduct(_conjugate, Hub);
        if (data is not null)
        {
            AddData(data);
        }
    }

    // The data block ties all paths together, but only through one L×M channel, so it enters as a Kalman update.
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
        AntennaSides.SubtractProduct(_conjugate, hubChange);
        AntennaSides.SubtractProduct(InData(UserSides).Conjugate().Scaled(-1), _dataMisfit);
    }

    private void FitUserSide(int n)
    {
        var r = AntennaSides.Row(n);
        double energy = Vectors.Energy(r);
        if (!(energy > 0))
        {
            return;
        }

        Complex[] target = spokes[n].Gram.Apply(Hub.Apply(r, _second, conjugate: true), _first);
        Vectors.AddScaled(-1, spokes[n].Matched.Apply(r, _second, conjugate: true), target);
        Vectors.Scale(target, -1 / energy);
        if (data is null || _dataMisfit is null || n < firstInData)
        {
            SideCovariance(n).Apply(target, _second).CopyTo(UserSides.Row(n));
            return;
        }

        Vectors.AddScaled(1 / energy, _dataMisfit.ApplyToConjugate(r), target);
        Vectors.AddScaled(-1, _weighted.Row(n), target);
        Complex[] change = spokes[n].Gram.Plus(data.Gram).SolveHermitian(new(_users, 1, target)).Data;
        Vectors.AddScaled(1, change, UserSides.Row(n));
        Vectors.Scale(change, -1);
        _dataMisfit.AddOuter(data.Gram.Apply(change), r);
    }
}
