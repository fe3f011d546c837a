using MathNet.Numerics.LinearAlgebra;
using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Signals;

namespace Testbed.Tests.Models;

public sealed class LinkFitTests
{
    private static readonly StateTable OneBit = StateTable.Uniform(1);

    private static PatternStore Patterns(SurfaceInfo surface, int count, SeededRandom random) =>
        new(Enumerable.Range(0, count).Select(_ => surface.RandomStates(random)));

    private static LinkReadings Readings(SurfaceInfo surface, PatternStore patterns, Func<int[], Complex[]> channel, bool hasPhase)
    {
        Complex[][] channels = [.. patterns.Select(channel)];
        return hasPhase
            ? new(surface, patterns, new(patterns.Count, channels[0].Length, [.. channels.SelectMany(row => row)]), HasPhase: true)
            : LinkReadings.OfPowers(surface, patterns, channels.Select(row => Vectors.Energy(row)));
    }

    private static double LossDb(LinkModel truth, int[] states) =>
        Decibels.FromPower(truth.Power(PatternSearch.Best(truth, new PowerGoal())) / truth.Power(states));

    // The equation itself, by MathNet's inverse.
    private static Complex Multiport(Complex[] h, Complex[] g, ComplexMatrix coupling, StateTable table, int[] states)
    {
        var inner = Matrix<Complex>.Build.Dense(h.Length, h.Length, (i, j) => (i == j ? 1 / table.Coefficient(i, states[i]) : 0) - coupling[i, j]);
        return Vector<Complex>.Build.Dense(h).DotProduct(inner.Solve(Vector<Complex>.Build.Dense(g)));
    }

    [Theory]
    [InlineData(2, 37, 9)]
    [InlineData(2, 70, 1100)]
    [InlineData(3, 11, 400)]
    [InlineData(20, 6, 50)]
    public void The_packed_design_multiplies_as_the_dense_one_does(int states, int elements, int count)
    {
        var random = new SeededRandom(count);
        var table = new CentredTable(StateTable.PerElement(random.GaussianMatrix(elements, states)).WithOff(0.1), elements);
        int off = states == 3 ? 1 : 0;
        var patterns = new PatternStore(Enumerable.Range(0, count).Select(_ => Enumerable.Range(0, elements).Select(_ => random.Next(states + off) - off).ToArray()));
        var (packed, dense) = (new PackedDesign(patterns, table, elements), new DenseDesign(table.Rows(patterns, elements)));
        var (paths, fields) = (random.GaussianMatrix(2, elements), random.GaussianMatrix(2, count));

        Assert.InRange(packed.Forward(paths).Minus(dense.Forward(paths)).Energy, 0, 1e-18);
        Assert.InRange(packed.Adjoint(fields).Minus(dense.Adjoint(fields)).Energy, 0, 1e-18);
    }

    [Fact]
    public void Updates_of_rank_one_follow_the_inverted_network()
    {
        var random = new SeededRandom(1);
        var surface = new SurfaceInfo(3, 4, StateTable.Uniform(2));
        var (h, g, coupling) = (random.GaussianMatrix(1, 12), random.GaussianMatrix(12, 1), random.GaussianMatrix(12, 12, 0.02));
        var network = new LinkNetwork([0], h, g, coupling, surface.Table, new int[12]);
        foreach (int[] states in Patterns(surface, 20, random))
        {
            network.Set(states);
            Assert.InRange((network.Channel[0] - Multiport(h.Data, g.Data, coupling, surface.Table, states)).Magnitude, 0, 1e-10);
        }
    }

    [Theory]
    [InlineData(true, 60)]
    [InlineData(false, 200)]
    public void A_spherical_wave_is_found_from_far_fewer_readings_than_elements(bool hasPhase, int count)
    {
        var random = new SeededRandom(2);
        var surface = new SurfaceInfo(20, 24, StateTable.Uniform(2));
        Complex[] paths = new SurfaceGeometry(20, 24).Cascade(new(0, 0), new(30, -10, 80));
        var truth = new LinkModel([hasPhase ? 15 : 0], new(480, 1, paths), 1, surface.Table);
        var fit = LogFit.Of(Readings(surface, Patterns(surface, count, random), s => [truth.Channel(s)[0] + random.ComplexGaussian(4)], hasPhase), default).Fit;

        Assert.Equal(LinkKind.Waves, fit.Kind);
        Assert.Equal(-180 * double.SinPi(30 / 180.0) * double.CosPi(10 / 180.0), fit.Waves[0].AcrossDeg, 1.0);
        Assert.Equal(180 * double.SinPi(10 / 180.0), fit.Waves[0].DownDeg, 1.0);
        Assert.InRange(LossDb(truth, fit.Best(new PowerGoal(), default)), -1e-9, 0.1);
    }

    [Theory]
    [InlineData(true, 200)]
    [InlineData(false, 500)]
    public void Coupling_is_measured_and_predicts_unseen_patterns(bool hasPhase, int count)
    {
        var random = new SeededRandom(3);
        var surface = new SurfaceInfo(6, 6, StateTable.Uniform(2));
        Complex[] terms = [.. Neighbours.Offsets.Select(offset => offset is (1 or -1, 0) ? new Complex(0.12, -0.16) : 0)];
        Complex[] ones = [.. Enumerable.Repeat(Complex.One, 36)], g = random.GaussianMatrix(36, 1).Data;
        var coupling = new Neighbours(6, 6, terms).Matrix();
        Complex[] Channel(int[] states) => [5 + Multiport(ones, g, coupling, surface.Table, states)];
        var fit = LogFit.Of(Readings(surface, Patterns(surface, count, random), Channel, hasPhase), default).Fit;

        var unseen = Patterns(surface, 30, random);
        var predicted = fit.Channels(unseen);
        Assert.Equal(LinkKind.Coupled, fit.Kind);
        Assert.Equal(0.2, Enumerable.Range(0, terms.Length).Max(fit.Coupling!.Strength), 0.02);
        Assert.InRange(unseen.Select((s, k) => Math.Pow(Math.Sqrt(fit.Power(predicted.Row(k))) - Channel(s)[0].Magnitude, 2)).Average(), 0, 0.05);
        Assert.InRange((fit.Network(unseen[0]).Channel[0] - predicted[0, 0]).Magnitude, 0, 0.01);
    }

    [Fact]
    public void Independent_paths_get_the_linear_model_and_are_fitted_exactly()
    {
        var random = new SeededRandom(4);
        var surface = new SurfaceInfo(5, 8, StateTable.Uniform(16));
        var truth = new LinkModel(random.GaussianMatrix(1, 6, 1e-12).Data, random.GaussianMatrix(40, 6, 1e-12), 1, surface.Table);
        var fit = LogFit.Of(Readings(surface, Patterns(surface, 90, random), states => truth.Channel(states), hasPhase: true), default).Fit;

        Assert.Equal(LinkKind.Linear, fit.Kind);
        Assert.Empty(fit.Waves);
        Assert.InRange(fit.Link.Paths.Minus(truth.Paths).Energy / truth.Paths.Energy, 0, 1e-10);
    }

    [Theory]
    [InlineData(0.0, 1)]
    [InlineData(1.0, 1)]
    [InlineData(10.0, 1)]
    [InlineData(1.0, 3)]
    public void From_1024_powers_of_64_one_bit_elements_at_20_dB_the_pattern_is_within_1_dB(double staticShare, int antennas)
    {
        var surface = new SurfaceInfo(8, 8, OneBit);
        for (int seed = 0; seed < 4; seed++)
        {
            var random = new SeededRandom(seed);
            var paths = random.GaussianMatrix(64, antennas).Hadamard(random.GaussianMatrix(64, antennas));
            Complex[] direct = [.. Enumerable.Range(0, antennas).Select(_ => Math.Sqrt(64 * staticShare) * random.Phasor())];

            // The fit is told 0 and 180 degrees whatever the board does.
            var truth = new LinkModel(direct, paths, 1, StateTable.Common([1, Phases.FromDegrees(seed % 2 == 0 ? 180 : 120)]));
            double noise = truth.MeanPower / antennas / 100;
            Complex[] Heard(int[] states) => [.. truth.Channel(states).Select(z => 1e-5 * (z + random.ComplexGaussian(noise)))];
            var fit = LogFit.Of(Readings(surface, Patterns(surface, 1024, random), Heard, hasPhase: false), default).Fit;
            Assert.InRange(LossDb(truth, fit.Best(new PowerGoal(), default)), -0.1, 1);
        }
    }

    [Fact]
    public void Elements_that_switch_together_count_as_one_and_one_that_never_does_is_not_guessed()
    {
        var random = new SeededRandom(5);
        var surface = new SurfaceInfo(4, 8, StateTable.Common([1, Phases.FromDegrees(120)]));
        var truth = new LinkModel([3], random.GaussianMatrix(32, 1), 1, surface.Table);

        // Whole columns switch, the last row against the others, and the last column stays.
        int[] Spread(int[] columns) => [.. Enumerable.Range(0, 32).Select(n => n % 8 == 7 ? 1 : n >= 24 ? 1 - columns[n % 8] : columns[n % 8])];
        var log = LogFit.Of(Readings(surface, new(Patterns(surface, 40, random).Select(Spread)), states => truth.Channel(states), hasPhase: true), default);

        int[][] all = [.. Enumerable.Range(0, 128).Select(code => Spread([.. Enumerable.Range(0, 8).Select(bit => (code >> bit) & 1)]))];
        Assert.Equal(7, log.FreeElements);
        Assert.Equal([7, 15, 23, 31], log.Fit.Ties!.Held);
        Assert.Equal(0, log.Fit.Link.Paths[7, 0]);
        Assert.All(all, states => Assert.InRange((log.Fit.Link.Channel(states)[0] - truth.Channel(states)[0]).Magnitude, 0, 1e-5));
        Assert.Equal(all.MaxBy(states => truth.Power(states)), log.Fit.Best(new PowerGoal(), default));
    }

    [Fact]
    public void Repeats_of_a_few_patterns_do_not_pass_for_a_good_fit()
    {
        var random = new SeededRandom(6);
        var surface = new SurfaceInfo(8, 8, OneBit);
        var truth = new LinkModel([0], random.GaussianMatrix(64, 1), 1, OneBit);
        var few = Patterns(surface, 24, random);
        var repeated = new PatternStore(Enumerable.Range(0, 240).Select(k => few[k % 24]));

        Assert.InRange(LogFit.Of(Readings(surface, repeated, states => truth.Channel(states), hasPhase: true), default).Fit.Unexplained, 0.2, 10);
    }
}
