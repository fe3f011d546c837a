using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Signals;
using Xunit.Abstractions;
using static Testbed.Tests.Models.BandTrials;

namespace Testbed.Tests.Models;

public sealed class PoolingTests(ITestOutputHelper output)
{
    private static readonly string[] Small = ["elements=16", "radio.waveform.ofdm.subcarriers=48"];

    [Theory]
    [InlineData(0, -18)]
    [InlineData(10, -28)]
    [InlineData(20, -37)]
    public void The_reference_setting_gains_8_dB_and_knows_its_error(double snrDb, double mostDb)
    {
        var errors = Shown(Errors(Wideband($"snrDb={snrDb}"), 3));
        Assert.InRange(errors.Pooled, mostDb - 3, Math.Min(mostDb, errors.Separate - 8));
        Assert.Equal((0, true), (errors.Doubted, Math.Abs(errors.Pooled - errors.Predicted) < 1.5));
    }

    [Theory]
    [InlineData("snrDb=-5")]
    [InlineData("snrDb=0")]
    [InlineData("snrDb=10", "elements=6")]
    [InlineData("snrDb=20")]
    [InlineData("snrDb=10", "receiveAntennas=1", "transmitAntennas=1", "blocks=32")]
    public void Independent_subcarriers_lose_nothing(params string[] changes)
    {
        var errors = Shown(Errors(Wideband([.. Small, "channel.taps=200", "channel.maxDelayNs=1e6", "channel.decayNs=null", .. changes]), 2));
        Assert.InRange(errors.Pooled - errors.Separate, -1, 0.1);
        Assert.Equal(errors.Pooled, errors.Predicted, 1.5);
    }

    [Theory]
    [InlineData("cascaded", "knownSymbols=true")]
    [InlineData("cascaded", "constellation=64qam", "snrDb=5")]
    [InlineData("cascaded", "blocks=24", "symbolsPerBlock=8", "snrDb=20")]
    [InlineData("cascaded", "channel.kind=geometric")]
    [InlineData("cascaded", "receiveAntennas=1", "transmitAntennas=1", "elements=4", "blocks=16")]
    [InlineData("cascaded", "staticPath=true", "channel.directDb=0", "surface.phasesDeg=[0,120]")]
    [InlineData("Hd", "staticPath=true", "channel.directDb=0", "surface.phasesDeg=[0,120]")]
    [InlineData("cascaded", "model=bd-ris", "frames=2", "bdRis.groupSize=4")]
    [InlineData("cascaded", "model=bd-ris", "frames=1", "bdRis.groupSize=4", "bdRis.scatteringMatrices=2")]
    [InlineData("cascaded", "model=hris")]
    [InlineData("G", "model=hris")]
    [InlineData("H", "model=hris")]
    public void Every_model_and_schedule_gains(string name, params string[] changes)
    {
        var errors = Shown(Errors(Wideband([.. Small, .. changes]), 2, name));
        Assert.InRange(errors.Pooled - errors.Separate, -25, -5);
        Assert.Equal(0, errors.Doubted);
        Assert.True(name != "cascaded" || Math.Abs(errors.Pooled - errors.Predicted) < 1.5, $"{errors}");
    }

    [Fact]
    public void A_connected_surfaces_H_still_predicts_other_scattering_matrices()
    {
        var source = new TrialSource(Wideband([.. Small, "model=bd-ris", "frames=1", "bdRis.groupSize=4", "bdRis.scatteringMatrices=2"]));
        var (trial, other) = (source.Draw(1), ScatteringDesign.Random(4, new SeededRandom(5)));
        double Miss(Estimate estimate) => Enumerable.Range(0, 48).Sum(f =>
        {
            var truth = SweptDecoding.EstimateAt(trial.Truth, f);
            var channel = BdRisChannel.Through(truth["H"].AsMatrix(), other).Times(truth["G"].AsMatrix());
            return BdRisChannel.Predict(SweptDecoding.EstimateAt(estimate.Arrays, f), other).Minus(channel).Energy;
        });
        Assert.InRange(Miss(Decode(source.Settings, trial.Blocks)) / Miss(Decode(source.Settings, trial.Blocks, pools: false)), 0, 0.6);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Gaps_and_uneven_grids_in_any_order_keep_the_gain(bool uneven)
    {
        // Few columns, so that only the delays can help.
        var random = new SeededRandom(3);
        double[] hz = [.. Enumerable.Range(0, 200).Where(i => i is < 60 or > 90 && i % 7 != 3).Select(i => 5e9 + (1e6 * (i + (uneven ? random.NextDouble() : 0)))).OrderBy(_ => random.NextBits())];
        double[] delays = [31.7e-9, 40.2e-9, 118.9e-9];
        var truth = ComplexMatrix.Create(hz.Length, 3, (f, p) => Complex.FromPolarCoordinates(1, -Math.Tau * hz[f] * delays[p])).Times(random.GaussianMatrix(3, 4));
        var values = truth.Plus(random.GaussianMatrix(hz.Length, 4, 0.01));
        var filter = BandFilter.Shrink(values, new([.. hz.Select(_ => 0.01)], 1e4), DelayGrid.For(hz));
        Assert.InRange(Decibels.FromPower(values.Minus(truth).Energy / (0.01 * values.Data.Length)), -20, -10);
        Assert.Equal(Decibels.FromPower(values.Minus(truth).Energy), Decibels.FromPower(filter!.Error), 3.0);
        Assert.Contains(DelayGrid.For(hz)!.Profile(values).MaxBy(point => point.Power).DelaySeconds, delays, EqualityComparer<double>.Create((a, b) => Math.Abs(a - b) < 3e-9));
    }

    [Fact]
    public void A_radio_whose_every_subcarrier_has_its_own_gain_still_gains()
    {
        var errors = Shown(Errors(Wideband(Small), 2, change: trial =>
        {
            var random = new SeededRandom(1);
            for (int f = 0; f < 48; f++)
            {
                var gain = random.Phasor();
                Vectors.Scale(trial.Blocks["Yf"].AsMatrix().Row(f), gain);
                Vectors.Scale(trial.Truth["cascaded"].AsMatrix().Row(f), gain);
            }

            return trial;
        }));
        Assert.InRange(errors.Pooled - errors.Separate, -12, -6);
        Assert.Equal(errors.Pooled, errors.Predicted, 1.5);
    }

    [Fact]
    public void Silent_and_jammed_subcarriers_are_named_and_do_not_spoil_the_rest()
    {
        var source = new TrialSource(Wideband([.. Small, "snrDb=20"]));
        var trial = source.Draw(1);
        var y = trial.Blocks["Yf"].AsMatrix();
        y.Row(0).Clear();
        y.Row(24).Clear();
        new SeededRandom(1).AddNoise(y.Row(24), trial.NoiseVariance);
        new SeededRandom(2).AddNoise(y.Row(30), 30 * trial.NoiseVariance);
        var (arrays, quality) = Decode(source.Settings, trial.Blocks);
        Assert.True(quality.Trusted);
        Assert.Contains(quality.Warnings, warning => warning.Contains("At 2 of 48 frequencies", StringComparison.Ordinal));
        Assert.Equal([0, 24], Enumerable.Range(0, 48).Where(f => arrays["trusted"].Data[f] == 0));
        ComplexMatrix missed = arrays["cascaded"].AsMatrix().Minus(trial.Truth["cascaded"].AsMatrix());
        Assert.All(Enumerable.Range(1, 47).Except([24]), f => Assert.InRange(Vectors.Energy(missed.Row(f)) / (trial.Truth["cascaded"].Energy / 48), 0, 1e-3));
    }

    [Fact]
    public void Noise_alone_is_doubted_and_no_noise_is_exact()
    {
        Assert.Equal(2, Errors(Wideband([.. Small, "snrDb=-40"]), 2).Doubted);
        Assert.InRange(Errors(Wideband([.. Small, "snrDb=null"]), 1).Pooled, -400, -200);
    }

    [Fact]
    public void A_published_receiver_takes_one_frequency_at_a_time()
    {
        var source = new TrialSource(Wideband([.. Small, "receiver=tals"]));
        var blocks = source.Draw(1).Blocks;
        var alone = new BandSlices(blocks).At(0);
        Assert.Equal(
            Decoding.Prepare(source.Settings, alone).Decode(alone).Arrays["cascaded"].Data,
            SweptDecoding.EstimateAt(Decoding.Prepare(source.Settings, blocks).Decode(blocks).Arrays, 0)["cascaded"].Data);
    }

    [Theory]
    [InlineData("has no form for OFDM", "model=multiuser")]
    [InlineData("do not fit an OFDM symbol", "radio.waveform.ofdm.subcarriers=120")]
    [InlineData("do not fit an OFDM symbol", "radio.waveform.ofdm.size=100")]
    [InlineData("sends no OFDM", "radio.driver=scpi")]
    [InlineData("cannot be spread over taps", "channel.kind=room")]
    public void What_cannot_work_is_refused(string cause, string change) =>
        Assert.Contains(cause, Assert.Throws<BadInputException>(() => new TrialSource(Wideband(change)).Draw(1)).Cause);

    private BandErrors Shown(BandErrors errors)
    {
        output.WriteLine($"{errors}");
        return errors;
    }
}
