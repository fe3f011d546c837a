using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Signals;

namespace Testbed.Tests.Models;

/// <summary>Captures that are read once give what two passes give.</summary>
public class RisSinglePassTests
{
    // Each with whether its streams lie in bands of one spectrum.
    private static readonly Dictionary<string, (Func<RisCase> Make, bool Bands)> Cases = new()
    {
        ["dft"] = (() => RisCase.Dft(16, 64, 2, 16), true),
        ["a small dft"] = (() => RisCase.Dft(5, 64, 2, 5), true),
        ["dft with spare blocks"] = (() => RisCase.Dft(11, 80, 3, 11, blocks: 288, first: 1), true),
        ["dft of the other sign"] = (() => RisCase.Dft(16, 64, 2, 16, sign: 1), false),
        ["dft with a static path"] = (() => RisCase.Dft(16, 64, 2, 16, first: 1) with { Direct = 1 }, false),
        ["dft with blocks off"] = (() => RisCase.Dft(16, 64, 2, 16, first: 1) with { Direct = 1, OffBlocks = 2 }, false),
        ["sylvester"] = (() => Sylvester(n => n, [0, 64]), true),
        ["sylvester with spare blocks"] = (() => Sylvester(n => n + 1, [192, 0, 64], elements: 50, blocks: 256), true),
        ["sylvester with the streams interleaved"] = (() => Sylvester(n => 2 * n, [0, 1]), false),
        ["sylvester whose code reorders the elements"] = (() => Sylvester(n => n, [0, 65]), false),
        ["sylvester with two states and a static path"] = (() => RisCase.Designed(16, 63, 2, 16, RisCase.TwoStates(120), staticPath: true, ScheduleKind.Hadamard), false),
    };

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void One_pass_is_exact_without_noise(string name)
    {
        var example = Cases[name].Make();
        var (blocks, truth) = example.Draw(1);
        var (work, miss) = Compare(blocks, example.Options, truth);
        Assert.Equal(Cases[name].Bands, StreamBands.Recognize(work.Shape, work.Schedule) is not null);
        Assert.InRange(miss!.Value, 0, 1e-24);
        var estimate = RisCase.Decode("auto", blocks, example.Options);
        Assert.True(estimate.Quality.Trusted);
        Assert.InRange(RisCase.Nmse(estimate, truth) + RisCase.Nmse(estimate, truth, "X"), 0, 1e-22);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void One_pass_differs_from_two_by_far_less_than_the_noise(string name)
    {
        var example = Cases[name].Make() with { SnrDb = 25 };
        var (blocks, truth) = example.Draw(2);
        Assert.NotNull(Compare(blocks, example.Options, truth).Miss);
        var decoder = Decoders.Prepare("ris", "auto", blocks, example.Options);
        decoder.Decode(example.Draw(3).Blocks);
        Estimate once = decoder.Decode(blocks), settled = RisCase.Decode("auto", blocks, example.Options with { Tolerance = 1e-12 });
        Assert.InRange(RisCase.Nmse(once, settled.Arrays, "X"), 0, 0.02 * RisCase.Nmse(settled, truth, "X"));
        Assert.Equal(1, RisCase.Nmse(once, truth) / RisCase.Nmse(settled, truth), 0.01);
        Assert.Equal(1, once.Quality.Residual / settled.Quality.Residual, 1e-3);
        Assert.Equal(RisCase.Decode("auto", blocks, example.Options).Arrays["cascaded"].Data, once.Arrays["cascaded"].Data);
    }

    [Theory]
    [InlineData("channel.kind=rayleigh")]
    [InlineData("channel.kind=geometric")]
    [InlineData("schedule.kind=hadamard")]
    public void A_long_capture_is_exact_without_noise_and_else_as_good_as_a_settled_fit(string change)
    {
        var settings = new Settings().With("receiveAntennas=2", "transmitAntennas=8", "elements=512", "symbolsPerBlock=16", change);
        var clean = new ModelRig(settings with { SnrDb = null });
        var trial = clean.Source.Draw(1);
        var estimate = clean.Decode(trial.Blocks);
        Assert.Equal(1, estimate.Quality.Iterations);
        Assert.InRange(clean.Nmse(estimate, trial), 0, 1e-20);
        Assert.All((double[])[0, 20], snrDb =>
        {
            var rig = new ModelRig(settings with { SnrDb = snrDb });
            var noisy = rig.Source.Draw(2);
            Assert.Equal(1, rig.Nmse(rig.Decode(noisy.Blocks), noisy) / rig.Nmse(rig.Decode(noisy.Blocks, options: rig.Options with { Tolerance = 1e-10 }), noisy), 0.02);
        });
    }

    [Fact]
    public void Heavy_noise_and_misfit_take_the_second_pass()
    {
        var example = RisCase.Dft(16, 64, 2, 16);
        var (noisy, truth) = (example with { SnrDb = 0 }).Draw(1);
        Assert.Null(Compare(noisy, example.Options, truth).Miss);

        // Only the fit shows that the antennas do not share one G.
        var mixed = example.Draw(1).Blocks;
        var other = example with { Edit = (_, g) => Vectors.Conjugate(g.Data) };
        other.Draw(1).Blocks["Y"].Data.AsSpan(0, 8 * 16 * 128).CopyTo(mixed["Y"].Data);
        Assert.Null(Compare(mixed, example.Options, truth).Miss);

        var shuffled = (example with { S = ComplexMatrix.Create(128, 64, (k, n) => example.S[k ^ 5, n]), SnrDb = 30 }).Draw(1).Blocks;
        shuffled["S"] = example.S.AsArray();
        Assert.Null(Compare(shuffled, example.Options, truth).Miss);
        Assert.False(RisCase.Decode("auto", shuffled, example.Options).Quality.Trusted);
    }

    [Fact]
    public void Streams_with_the_same_symbols_take_the_second_pass()
    {
        var example = RisCase.Dft(16, 64, 2, 16);
        var (blocks, truth) = example.Draw(1);
        truth["X"] = ComplexMatrix.Create(16, 2, (t, _) => truth["X"].Data[2 * t]).AsArray();
        Assert.Null(Compare(blocks, example.Options, truth).Miss);
    }

    private static RisCase Sylvester(Func<int, int> bin, int[] codes, int elements = 64, int blocks = 128)
    {
        static Complex Entry(int k, int column) => Complex.FromPolarCoordinates(1, column) * (1 - (2 * (int.PopCount(k & column) & 1)));
        return new(ComplexMatrix.Create(blocks, elements, (k, n) => Entry(k, bin(n))), ComplexMatrix.Create(blocks, codes.Length, (k, l) => Entry(k, codes[l])), 16, 16);
    }

    // The relative squared distance of the single pass's correlation from the second pass's; null where it declines.
    private static (RisWorkspace Work, double? Miss) Compare(ArraySet blocks, ReceiverOptions options, ArraySet truth)
    {
        var problem = RisProblem.Read(blocks, options);
        var work = new RisWorkspace(problem.Shape, problem.Operator(problem.HasStatic));
        Assert.True(work.Schedule.IsOrthogonal);
        work.Capture.Load(blocks["Y"], blocks.Find("Yd"));
        truth["X"].Data.CopyTo(work.Factors.X);
        work.Factors.NormalizeSymbols();
        var pass = SinglePass.For(work)!;
        if (!pass.TryMatch(firstSlab: 3))
        {
            return (work, null);
        }

        work.FitChannels();
        Complex[] once = new Complex[work.Factors.X.Length], twice = new Complex[once.Length];
        bool done = pass.TryCorrelate(once);
        work.Correlate(twice);
        return (work, done ? Vectors.DistanceSquared(once, twice) / Vectors.Energy(twice) : null);
    }
}
