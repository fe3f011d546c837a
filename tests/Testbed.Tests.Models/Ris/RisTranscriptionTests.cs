using MathNet.Numerics.LinearAlgebra;
using Testbed.Numerics;
using Testbed.Receivers;

namespace Testbed.Tests.Models;

/// <summary>The fast published receivers give, on noisy data and from the same start, what the printed equations give.</summary>
public class RisTranscriptionTests
{
    private static readonly ReceiverOptions Options = new() { Seed = 5 };

    [Theory]
    [InlineData("tals", true)]
    [InlineData("tals", false)]
    [InlineData("pilot-bals", true)]
    [InlineData("pilot-bals", false)]
    public void Alternating_least_squares_takes_the_steps_of_Algorithm_1(string receiver, bool orthogonal)
    {
        var (blocks, truth) = Case(orthogonal).Draw(1);
        bool known = receiver == "pilot-bals";
        var x = known ? truth["X"] : new SeededRandom(Options.Seed).Fork("X").GaussianMatrix(3, 2).AsArray();
        var plain = PlainRis.Of(blocks).Tals(StartOfG(), PlainRis.Dense(x), known);
        var estimate = RisCase.Decode(receiver, RisCase.WithSymbols(blocks, truth), Options);
        Assert.Equal(plain.Iterations, estimate.Quality.Iterations);
        Same(PlainRis.Cascaded(plain.H, plain.G), estimate, "cascaded");
        Same(plain.X.ToRowMajorArray(), estimate, "X");
    }

    [Theory]
    [InlineData(true, RisFirstStage.Krf)]
    [InlineData(false, RisFirstStage.Krf)]
    [InlineData(true, RisFirstStage.Bals)]
    public void E_tals_is_Algorithm_2(bool orthogonal, RisFirstStage stage)
    {
        // Under an orthogonal code both first stages minimise the same cost.
        var (blocks, _) = (Case(orthogonal) with { Direct = 1, OffBlocks = 3 }).Draw(2);
        var plain = PlainRis.Of(blocks).EnhancedTals(PlainRis.Slices(blocks["Yd"]), PlainRis.Dense(blocks["Wd"]), StartOfG());
        var estimate = RisCase.Decode("e-tals", blocks, Options with { Ris = new() { FirstStage = stage } });
        double tolerance = stage == RisFirstStage.Krf ? 1e-8 : 1e-5;
        Same(PlainRis.Cascaded(plain.H, plain.G), estimate, "cascaded", tolerance);
        Same(plain.X.ToRowMajorArray(), estimate, "X", tolerance);
        Same(plain.Direct.ToRowMajorArray(), estimate, "Hd", tolerance);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Pilot_ls_is_the_unstructured_least_squares_fit(bool orthogonal)
    {
        var (blocks, truth) = Case(orthogonal).Draw(3);
        Same(PlainRis.Of(blocks).BlockLs(PlainRis.Dense(truth["X"])), RisCase.Decode("pilot-ls", RisCase.WithSymbols(blocks, truth), Options), "cascaded");
    }

    [Fact]
    public void Cascaded_krf_is_Appendix_C()
    {
        var (blocks, _) = (Case(orthogonal: false) with { S = ComplexMatrix.Create(7, 4, (_, n) => n + 1) }).Draw(4);
        var (channel, x) = PlainRis.Krf(PlainRis.Slices(blocks["Y"]), PlainRis.Dense(blocks["W"]));
        var estimate = RisCase.Decode("cascaded-krf", blocks, Options);
        Same(channel.ToRowMajorArray(), estimate, "Heq");
        Same(x.ToRowMajorArray(), estimate, "X");
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_bounds_are_those_of_the_whole_Fisher_matrix(bool orthogonal)
    {
        var (blocks, truth) = Case(orthogonal).Draw(5);
        double[] expected = PlainRis.Of(blocks).Bounds(PlainRis.Dense(truth["H"]), PlainRis.Dense(truth["G"]), PlainRis.Dense(truth["X"]));
        var bounds = RisProblem.Read(blocks, Options).Bounds(truth, 1);
        Assert.Equal(["crb", "knownSymbols", "crbH", "crbG"], bounds.Select(b => b.Name));
        Assert.All(bounds.Zip(expected), pair => Assert.Equal(1, pair.First.Value / pair.Second, 1e-3));
    }

    private static RisCase Case(bool orthogonal) => (orthogonal ? RisCase.Dft(3, 4, 2, 3) : RisCase.Random(3, 4, 2, 3, 7)) with { SnrDb = 15 };

    private static Matrix<Complex> StartOfG() => PlainRis.Dense(new SeededRandom(Options.Seed).Fork("G").GaussianMatrix(4, 2).AsArray());

    private static void Same(Complex[] expected, Estimate estimate, string name, double tolerance = 1e-8) =>
        Assert.InRange(Math.Sqrt(Vectors.DistanceSquared(expected, estimate.Arrays[name].Data) / Vectors.Energy(expected)), 0, tolerance);
}
