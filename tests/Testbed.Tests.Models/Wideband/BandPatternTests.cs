using Testbed.Bench;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Storage;
using Xunit.Abstractions;

namespace Testbed.Tests.Models;

public sealed class BandPatternTests(ITestOutputHelper output) : IDisposable
{
    private readonly TempFolder _folder = new();

    private string Run => _folder.PathTo("run");

    [Fact]
    public void The_mean_power_over_400_MHz_of_a_rich_room_is_the_optimum_and_the_folder_gives_it_again()
    {
        var room = new BandRoom(1, 4e8, true, "channel.room.scatterDb=5");
        var result = Shown(room.Optimise(Run));
        Assert.InRange(room.OptimumDb() - room.PowerDb(result.States), -0.2, 0.2);
        Assert.Equal(room.PowerDb(result.States), result.MeasuredPowerDb!.Value, 0.1);
        Assert.Equal(room.PowerDb(result.States), result.TruePowerDb!.Value, 1e-6);
        Assert.Equal(room.OptimumDb(), result.TrueOptimumDb!.Value, 0.1);
        Assert.Equal((true, 5.53e9, 4e8, 11), (result.Trusted, result.FrequencyHz, result.BandHz, result.Frequencies));
        Assert.Contains("after: the chosen pattern", File.ReadAllText(Path.Combine(Run, "report.html")));

        var offline = OfflineOptimization.FromEstimate(room.Settings, Run, null, null, new JobContext());
        Assert.Equal(result.MeasuredPowerDb.Value, offline.PredictedPowerDb!.Value, 0.2);
    }

    [Fact]
    public void A_null_over_100_MHz_is_as_deep_as_the_room_allows()
    {
        var room = new BandRoom(1, 1e8, true, "optimize.goal=nulling");
        var result = Shown(room.Optimise(Run));
        Assert.InRange(room.PowerDb(result.States) - room.LeastLeakDb(), 0, 0.6);
        Assert.Equal(room.PowerDb(result.States), result.MeasuredLeakDb!.Value, 1.0);
    }

    [Fact]
    public void The_other_frequencies_lower_the_noise_of_the_one_that_is_served_and_of_a_fit()
    {
        var room = new BandRoom(1, 1e8, false, "channel.room.noiseDb=-60", "optimize.readings=264");
        var result = Shown(room.Optimise(Run));
        Assert.InRange(room.OptimumDb() - room.PowerDb(result.States), 0, 1.3);
        Assert.Equal((5.53e9, null, 1), (result.FrequencyHz, result.BandHz, result.Frequencies));

        Assert.Equal([264, 11, 1, 1], ArrayFile.Read(Path.Combine(Run, "readings.npz"))["response"].Shape);
        Assert.InRange(OfflineFit.Run(room.Settings, Run, null, _folder.PathTo("fit.npz"), new JobContext()).PooledRank!.Value, 1, 6);
        var offline = OfflineOptimization.FromEstimate(room.Settings, _folder.PathTo("fit.npz"), null, null, new JobContext());
        Assert.InRange(room.OptimumDb() - room.PowerDb(offline.States), 0, 1.5);
    }

    [Theory]
    [InlineData("optimize.goal=rate", "optimize.method=estimate")]
    [InlineData("optimize.goal=rate", "optimize.method=fit")]
    [InlineData("optimize.goal=nulling", "optimize.nullAntennas=[2]", "optimize.method=fit", "transmitAntennas=1")]
    public void OFDM_serves_the_subcarriers_within_the_band(params string[] changes)
    {
        var settings = BandTrials.Wideband(
            ["elements=16", "receiveAntennas=2", "snrDb=30", "surface.phasesDeg=[0,180]", "radio.waveform.ofdm.subcarriers=24", "optimize.bandHz=130e3", .. changes]);
        var result = Shown(new OptimizationJob().Start(settings, new(Run), new JobContext()));
        Assert.Equal((true, 8), (result.Trusted, result.Frequencies));
        Assert.Equal((result.PredictedRate ?? result.PredictedLeakDb)!.Value, (result.MeasuredRate ?? result.MeasuredLeakDb)!.Value, 0.7);
        Assert.InRange((result.MeasuredRate - result.RandomRate ?? result.RandomLeakDb - result.MeasuredLeakDb)!.Value, 2, 60);
    }

    [Theory]
    [InlineData("known at one frequency", "radio.driver=simulated")]
    [InlineData("only 5480 to 5580 MHz is measured", "optimize.bandHz=2e8")]
    public void A_band_that_is_not_measured_is_refused(string cause, string change) =>
        Assert.Contains(cause, Assert.Throws<BadInputException>(() => new BandRoom(1, 1e8, true, change).Optimise(Run)).Cause);

    public void Dispose() => _folder.Dispose();

    private OptimizeResult Shown(OptimizeResult result)
    {
        output.WriteLine(string.Join('\n', result.Summary().Where(row => row.Value is not null)) + string.Join('\n', result.Warnings.Concat(result.Doubts)));
        return result;
    }
}
