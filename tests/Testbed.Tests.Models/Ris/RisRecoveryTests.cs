using CsCheck;
using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Signals;

namespace Testbed.Tests.Models;

/// <summary>Noiseless captures are recovered exactly, with no truth used.</summary>
public class RisRecoveryTests
{
    private static readonly Gen<int> Small = Gen.OneOf(1, 2, 3, 5);

    public static TheoryData<string> Receivers => [.. Decoders.Names("ris")];

    [Theory]
    [MemberData(nameof(Receivers))]
    public void Every_receiver_is_exact_at_the_least_number_of_blocks(string receiver)
    {
        var shapes = Gen.Select(Small, Gen.OneOf(1, 2, 3, 7, 8, 13, 17), Gen.Int[1, 3], Small, Gen.OneOf(0, 1, 2, 3, 16), Gen.Bool, Gen.Int[0, 1000]);
        foreach (var (m, n, l, t, bits, staticPath, seed) in Seeded(shapes, 60))
        {
            var table = bits == 0 ? RisCase.TwoStates(120) : StateTable.Uniform(bits);
            var example = receiver switch
            {
                "cascaded-krf" => RisCase.Designed(m, n, l, t, table, kind: ScheduleKind.Constant),
                "e-tals" => RisCase.Designed(m, n, l, t, table) with { Direct = 1, OffBlocks = l },
                _ => RisCase.Designed(m, n, l, t, table, staticPath),
            };
            var (blocks, truth) = example.Draw(seed);
            blocks = Decoders.NeedsSymbols("ris", receiver) ? RisCase.WithSymbols(blocks, truth) : blocks;
            truth["Heq"] = truth["H"].AsMatrix().Times(ComplexMatrix.Create(n, l, (i, j) => example.S[0, i] * truth["G"][i, j])).AsArray();
            var options = example.Options with { Tolerance = 1e-28, MaxIterations = 20_000 };
            var verdict = Decoders.Assess("ris", receiver, blocks, options);
            string where = $"{(m, n, l, t, bits, staticPath, seed)}";
            Assert.True(verdict is { Works: true, Warnings: [] } && verdict.LeastBlocks == example.S.Rows, $"{where}: {verdict.LeastBlocks} for {example.S.Rows} {string.Join(' ', verdict.Warnings)}");
            AssertExact(RisCase.Decode(receiver, blocks, options), truth, 1e-8, where);
        }
    }

    [Theory]
    [InlineData(1e-9)]
    [InlineData(1)]
    [InlineData(1e6)]
    public void Auto_is_exact_at_any_scale(double scale)
    {
        foreach (var example in (RisCase[])[RisCase.Dft(5, 64, 2, 5), RisCase.Random(8, 32, 2, 8, 48), RisCase.Random(2, 12, 2, 3, 24) with { Direct = 1, OffBlocks = 2 }])
        {
            var (blocks, truth) = (example with { Scale = scale }).Draw(1);
            AssertExact(RisCase.Decode("auto", blocks, example.Options), truth, 1e-10);
        }
    }

    [Fact]
    public void Auto_is_exact_under_random_schedules_down_to_fewer_blocks_than_elements()
    {
        foreach (var (m, n, l, t, k) in new[] { (1, 7, 1, 1, 7), (1, 5, 3, 2, 15), (4, 16, 2, 4, 32), (8, 16, 2, 1, 28), (8, 16, 2, 8, 17), (8, 16, 2, 8, 14), (10, 12, 4, 10, 9), (4, 8, 3, 2, 18) })
        {
            for (int seed = 0; seed < 4; seed++)
            {
                var example = RisCase.Random(m, n, l, t, k, seed) with { Alphabet = "64qam" };
                var (blocks, truth) = example.Draw(seed);
                AssertExact(RisCase.Decode("auto", blocks, example.Options), truth, 1e-9, $"{(m, n, l, t, k, seed)}");
            }
        }
    }

    [Theory]
    [InlineData(32, -1, 0)]
    [InlineData(32, 1, 0)]
    [InlineData(37, 1, 0)]
    [InlineData(48, -1, 0)]
    [InlineData(34, -1, 16)]
    [InlineData(34, 1, 8)]
    [InlineData(40, -1, 32)]
    public void Another_programs_DFT_takes_the_fast_transform_and_is_exact(int count, int sign, int bits)
    {
        var example = RisCase.Dft(3, 16, 2, 4, count, sign: sign);
        ComplexMatrix Rounded(ComplexMatrix a) => ComplexMatrix.Create(a.Rows, a.Columns, (i, j) => bits switch
        {
            0 => a[i, j],
            32 => new((float)a[i, j].Real, (float)a[i, j].Imaginary),
            _ => Phases.Root(Phases.NearestRoot(a[i, j], 1 << bits), 1 << bits),
        });
        var (blocks, truth) = (example with { S = Rounded(example.S), W = bits == 32 ? Rounded(example.W) : example.W }).Draw(1);
        var problem = RisProblem.Read(blocks, example.Options);
        Assert.IsType<FourierTransform>(BlockTransform.For(problem.Rows, problem.Rows.Period()));
        Assert.True(problem.Operator(staticPath: false).IsOrthogonal);
        AssertExact(RisCase.Decode("auto", blocks, example.Options), truth, 1e-10);
        AssertExact(RisCase.Decode("pilot-ls", RisCase.WithSymbols(blocks, truth), example.Options), truth, 1e-10);
    }

    [Theory]
    [InlineData(63, true, typeof(WalshTransform))]
    [InlineData(127, false, typeof(WalshTransform))]
    [InlineData(19, true, typeof(DenseTransform))]
    public void Two_states_that_differ_by_element_are_decoded_in_closed_form(int elements, bool staticPath, Type transform)
    {
        var table = StateTable.PerElement(new SeededRandom(3).GaussianMatrix(elements, 2));
        var example = RisCase.Designed(4, elements, 2, 4, table, staticPath);
        var (blocks, truth) = example.Draw(1);
        var rows = RisProblem.Read(blocks, example.Options).Rows;
        var estimate = RisCase.Decode("auto", blocks, example.Options);
        Assert.IsType(transform, BlockTransform.For(rows, rows.Period()));
        Assert.Equal(1, estimate.Quality.Iterations);
        AssertExact(estimate, truth, 1e-10);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_dead_antenna_and_elements_that_reflect_nothing_do_no_harm(bool orthogonal)
    {
        var example = (orthogonal ? RisCase.Dft(4, 16, 2, 4) : RisCase.Random(4, 16, 2, 4, 28)) with
        {
            Edit = (h, g) =>
            {
                h.Row(0).Clear();
                h.SetColumn(0, new Complex[4]);
                g.Row(5).Clear();
                g[7, 1] = 0;
            },
        };
        var (blocks, truth) = example.Draw(1);
        AssertExact(RisCase.Decode("auto", blocks, example.Options), truth, 1e-9);
        AssertExact(RisCase.Decode("tals", blocks, example.Options with { Tolerance = 1e-26, MaxIterations = 5000 }), truth, 1e-8);
    }

    [Theory]
    [InlineData("auto", true)]
    [InlineData("auto", false)]
    [InlineData("tals", true)]
    public void Frames_share_H_and_X(string receiver, bool orthogonal)
    {
        var example = (orthogonal ? RisCase.Dft(3, 5, 2, 4, first: 1) : RisCase.Random(3, 5, 2, 4, 11)) with { Direct = 1 };
        var frames = Enumerable.Range(0, 3).Select(i => (example with { Edit = (_, g) => new SeededRandom(i).AddNoise(g.Data, 1) }).Draw(1)).ToList();
        ComplexArray Joined(Func<(ArraySet Blocks, ArraySet Truth), ComplexArray> part) =>
            new ComplexArray([.. frames.SelectMany(f => part(f).Data)], 3, part(frames[0]).Data.Length).Permute(1, 0).Reshape([.. part(frames[0]).Shape, 3]);
        var blocks = frames[0].Blocks.With(new ArraySet { ["Y"] = Joined(f => f.Blocks["Y"]) });
        var truth = new ArraySet { ["cascaded"] = Joined(f => f.Truth["cascaded"]), ["Hd"] = Joined(f => f.Truth["Hd"]), ["X"] = frames[0].Truth["X"] };
        var problem = RisProblem.Read(blocks, example.Options with { Tolerance = 1e-26 }, framed: true);
        AssertExact(RisReceivers.Prepare(receiver, problem).Decode(blocks), truth, 1e-9);
    }

    private static IEnumerable<T> Seeded<T>(Gen<T> generator, int count)
    {
        var random = new PCG(1, 2026);
        return Enumerable.Range(0, count).Select(_ => generator.Generate(random, null, out var _));
    }

    private static void AssertExact(Estimate estimate, ArraySet truth, double tolerance, string where = "")
    {
        foreach (string name in estimate.Arrays.Names.Intersect(["cascaded", "X", "Hd", "Heq"]))
        {
            Assert.Equal(truth[name].Shape, estimate.Arrays[name].Shape);
            double error = Math.Sqrt(RisCase.Nmse(estimate, truth, name));
            Assert.True(error < tolerance, $"{where} {name} is off by {error:E1}.");
        }

        Assert.True(estimate.Quality.Trusted, $"{where} {string.Join(' ', estimate.Quality.Doubts)}");
    }
}
