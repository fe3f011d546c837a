using Testbed.Bench;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Signals;
using Testbed.Storage;

namespace Testbed.Tests.Models;

public sealed class ClosedLoopTests : SimulatedLab
{
    [Theory]
    [InlineData(1, "[0,120]")]
    [InlineData(2, "[0,120]")]
    [InlineData(3, "[0,180]")]
    [InlineData(4, "[0,180]")]
    public void On_the_one_bit_board_at_10_dB_the_measured_power_meets_the_optimum_and_the_prediction(int seed, string believed)
    {
        var result = Optimize(Bench("one-bit", [.. OneLink, "snrDb=10", "snrReference=surface", seed % 2 == 0 ? "optimize.method=estimate" : "optimize.readings=264", $"seed={seed}", $"surface.phasesDeg={believed}", "surface.emulator.phasesDeg=[0,120]"]));
        Assert.True(result is { Trusted: true, Exact: true });
        Assert.Equal(result.TrueOptimumDb!.Value, result.MeasuredPowerDb!.Value, 0.3);
        Assert.Equal(result.PredictedPowerDb!.Value, result.MeasuredPowerDb!.Value, 0.5);
    }

    [Theory]
    [InlineData("radio.driver=simulated", "optimize.method=power")]
    [InlineData("radio.driver=scpi", "radio.scpi.instrument=spectrum")]
    public void Power_readings_alone_come_within_1_dB_and_their_log_gives_nearly_the_same_pattern(string radio, string how)
    {
        var result = Optimize(Bench(null, [.. OneLink, radio, how, "surface.bits=1", "symbolsPerBlock=1", "channel.directDb=0"]));
        Assert.True(result is { Trusted: true, Method: OptimizeMethod.Power, TotalReadings: <= 1024 });
        Assert.InRange(result.TrueOptimumDb!.Value - result.TruePowerDb!.Value, 0, 1);
        var offline = OfflineOptimization.FromLog(new Settings(), Path.Combine(result.Folder!, "powers.csv"), null, null, new JobContext());
        Assert.InRange(result.States.Zip(offline.States).Count(states => states.First != states.Second), 0, 6);
    }

    [Fact]
    public void A_log_of_more_states_than_were_assumed_asks_for_the_phases()
    {
        string log = Folder.Write("log.txt", string.Concat(Enumerable.Repeat("0 1 2 3 -40.5\n", 64)));
        Assert.Contains("--phases", Assert.Throws<BadInputException>(() => OfflineOptimization.FromLog(new Settings(), log, null, null, new JobContext())).Cure);
    }

    [Fact]
    public void A_log_whose_powers_do_not_belong_to_its_patterns_is_in_doubt()
    {
        var random = new SeededRandom(1);
        string Log(int lines) => Folder.Write("log.txt", string.Concat(Enumerable.Range(0, lines).Select(_ => FormattableString.Invariant($"0x{random.Next(1 << 16):X4} {random.Uniform(-60, -40):F2}\n"))));
        Assert.Contains("misses", Assert.Single(OfflineOptimization.FromLog(new Settings(), Log(300), null, null, new JobContext()).Doubts));
        Assert.Contains("cannot determine", Assert.Single(OfflineOptimization.FromLog(new Settings(), Log(30), null, null, new JobContext()).Doubts));
    }

    [Theory]
    [InlineData(null, "optimize.method=estimate")]
    [InlineData(null, "optimize.method=auto")]
    [InlineData(null, "radio.driver=scpi")]
    [InlineData("radio", "optimize.method=auto")]
    [InlineData("hris", "optimize.method=fit")]
    [InlineData("radio", "optimize.method=estimate")]
    [InlineData("hris", "optimize.method=estimate")]
    [InlineData("multiuser", "receiveAntennas=32")]
    [InlineData("bd-ris", "bdRis.scatteringMatrices=1")]
    [InlineData("bd-ris", "bdRis.scatteringMatrices=2")]
    public void Every_model_and_radio_reaches_the_predicted_power(string? experiment, string change)
    {
        var result = Optimize(Bench(experiment, change, "elements=8", "snrDb=30", "optimize.randomPatterns=16"));
        Assert.Empty(result.Doubts);
        Assert.Equal(result.PredictedPowerDb!.Value, result.MeasuredPowerDb!.Value, 0.3);
        Assert.InRange(result.TrueOptimumDb!.Value - result.TruePowerDb!.Value, 0, 0.1);
    }

    [Fact]
    public void A_second_s0_frees_the_scattering_matrix_and_gains_power()
    {
        double Power(int matrices) => Optimize(Bench("bd-ris", [.. OneLink, $"bdRis.scatteringMatrices={matrices}"])).TruePowerDb!.Value;
        Assert.True(Power(2) > Power(1) + 0.5);
    }

    [Fact]
    public void The_rate_rises_and_a_user_is_silenced()
    {
        var settings = Bench(null, "surface.bits=2", "receiveAntennas=2", "elements=32", "snrDb=30");
        var rate = Optimize(settings.With("optimize.goal=rate"));
        Assert.True(rate.MeasuredRate > rate.RandomRate + 4);
        Assert.Equal(rate.PredictedRate!.Value, rate.MeasuredRate!.Value, 0.2);
        var silenced = Optimize(settings.With("optimize.goal=nulling", "optimize.nullUsers=2"));
        Assert.True(silenced is { Trusted: true, MeasuredGainDb: > -3 });
        Assert.True(silenced.MeasuredLeakDb < silenced.RandomLeakDb - 20);
        Assert.Equal(silenced.PredictedLeakDb!.Value, silenced.MeasuredLeakDb!.Value, 6.0);
        Assert.Throws<BadInputException>(() => Optimize(settings.With("optimize.goal=nulling")));
    }

    [Fact]
    public void A_board_that_does_not_do_as_told_is_in_doubt()
    {
        var result = Optimize(LineOfSight([.. OneLink, "surface.bits=3", "surface.emulator.wrongBitOrder=true"]));
        Assert.Contains(result.Doubts, doubt => doubt.Contains("prediction", StringComparison.Ordinal));
    }

    [Fact]
    public void Tracking_trains_again_when_the_channel_moves_and_not_when_it_holds()
    {
        // The simulated channel holds still after its last frame.
        var result = Optimize(Bench(null, [.. OneLink, "elements=32", "frames=3", "channel.frameCorrelation=0.5", "optimize.track=true", "optimize.rounds=5", "optimize.intervalMs=0"]));
        Assert.Equal([true, true, true, false, false], result.Rounds.Select(round => round.Retrained));
        Assert.All(result.Rounds.Skip(1).Take(2), round => Assert.True(round.PowerDb > round.HeldPowerDb + 3));
        Assert.InRange(result.TrueOptimumDb!.Value - result.TruePowerDb!.Value, 0, 0.1);
        Assert.Equal(6, File.ReadAllLines(Path.Combine(result.Folder!, "rounds.csv")).Length);
    }

    [Fact]
    public void A_beam_sweep_finds_the_direction_of_a_line_of_sight()
    {
        var settings = LineOfSight([.. OneLink, "surface.rows=1", "surface.columns=16", "surface.bits=3"]);
        Complex[] truth = new TrialSource(settings).Draw(settings.Seed).Truth["cascaded"].Data;
        string file = Folder.PathTo("beams.txt");
        var result = new CodebookJob().Start(settings with { Codebook = new() { Azimuth = "-90:1:90", File = file } }, new RunFolder(NewFolder()), new JobContext());
        Assert.Equal(-(truth[1] / truth[0]).Phase / Math.PI, double.SinPi(result.Best!.AzimuthDeg / 180), 0.04);
        Assert.Equal(Decibels.FromPower(16 * 16), result.Best.MeasuredPowerDb!.Value, 0.6);
        Assert.Equal(181, PatternList.Read(file).Patterns(SurfaceInfo.Of(16, StateTable.Uniform(3))).Count);
    }

    [Fact]
    public void A_focusing_pattern_equalises_the_path_lengths()
    {
        string file = Folder.PathTo("focus.npz");
        var settings = Bench(null, "radio.frequencyHz=29.9792458e9", "surface.rowSpacingMm=6", "surface.columnSpacingMm=4");
        CodebookJob.Design(settings with { Codebook = new() { Azimuth = "30", Distance = "0.05", SourceElevationDeg = -30, SourceDistanceM = 0.08, File = file } }, new JobContext());
        Complex[] states = ArrayFile.Read(file)["states"].Data;
        var arrivals = states.Select((state, n) =>
        {
            double x = 4 * (3.5 - (n % 8)), y = 6 * (3.5 - (n / 8)), depth = Math.Sqrt(0.75);
            double millimetres = double.Hypot(double.Hypot(x - 25, y), 50 * depth) + double.Hypot(double.Hypot(x, y + 40), 80 * depth);
            return Phases.FromDegrees((state.Real * 360 / 65536) - (36 * millimetres));
        });
        Assert.Equal(64, arrivals.Aggregate(Complex.Add).Magnitude, 1e-4);
    }
}
