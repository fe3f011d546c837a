using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Receivers;
using Testbed.Storage;

namespace Testbed.Tests.Models;

/// <summary>One seed of each case; the benchmarks named room-… take twenty.</summary>
public sealed class RoomLoopTests : SimulatedLab
{
    private static readonly string[] Small = ["surface.driver=native", "surface.gainsDb=null", "surface.bits=1", "elements=100"];

    private static Settings Room(params string[] changes) => Bench("room", ["channel.room.noiseDb=-94", "seed=7", .. changes]);

    private static double LossDb(OptimizeResult result) => (result.TrueOptimumDb - result.TruePowerDb)!.Value;

    [Theory]
    [InlineData(0.5, 170, false, "optimize.readings=64")]
    [InlineData(0.5, 170, false, "optimize.readings=64", "seed=2015", "surface.gainsDb=null", "surface.emulator.gainsDb=[-1,-2]")]
    [InlineData(0.5, 380, false, "optimize.readings=256", "optimize.method=power")]
    [InlineData(0.3, 200, false)]
    [InlineData(0.3, 512, true, "channel.room.couplingDb=-10")]
    public void Few_readings_come_near_the_optimum(double mostDb, int mostReadings, bool coupled, params string[] changes)
    {
        var result = Optimize(Room(changes));

        Assert.Empty(result.Doubts);
        Assert.Equal(coupled ? LinkKind.Coupled : LinkKind.Waves, result.LinkModel);
        Assert.InRange(LossDb(result), 0, mostDb);
        Assert.InRange(result.TotalReadings!.Value, 64, mostReadings);
        Assert.True(result is { Checked: true, CheckNmseDb: < -4 });
        Assert.Equal(result.MeasuredGainDb!.Value, result.Gains[^1].GainDb, 2.0);

        // The two ends lie at −30 and 20 degrees; powers on a 1-bit surface do not tell a direction from its mirror image.
        Assert.Equal(Math.Asin(0.5 - Math.Sin(Math.PI / 9)) * 180 / Math.PI, Math.Abs(result.Waves[0].AzimuthDeg!.Value), 2.0);
        Assert.Equal(coupled, result.CouplingDb is > -14 and < -9);
        string report = File.ReadAllText(Path.Combine(result.Folder!, "report.html"));
        Assert.Contains("Gain against readings", report);
        Assert.Contains("The directions found", report);
        Assert.Equal(coupled, report.Contains("The coupling measured", StringComparison.Ordinal));
        Assert.Equal(32, ArrayFile.Read(Path.Combine(result.Folder!, "checks.npz"))["states"].Shape[0]);
    }

    [Theory]
    [InlineData("receiveAntennas=3", "transmitAntennas=2")]
    [InlineData("surface.bits=2", "channel.room.couplingDb=-15")]
    [InlineData("elements=256", "surface.grouping.rows=2", "surface.grouping.columns=1")]
    [InlineData("surface.rows=8", "surface.columns=8", "surface.tiles=[{},{}]")]
    public void It_serves_several_antennas_finer_tables_groups_and_tiles(params string[] changes)
    {
        var result = Optimize(Room([.. Small, "channel.room.staticDb=-68", .. changes]));
        Assert.Empty(result.Doubts);
        Assert.NotEqual(LinkKind.Linear, result.LinkModel);
        Assert.InRange(LossDb(result), 0, 0.5);
        Assert.InRange(result.TotalReadings!.Value, 0, 2 * result.States.Count);
    }

    [Theory]
    [InlineData("fit", 330)]
    [InlineData("power", 900)]
    public void Measuring_on_makes_a_null_deep_under_coupling(string method, int readings)
    {
        var settings = Room([.. Small, "channel.room.couplingDb=-12", "channel.room.noiseDb=-110", "optimize.goal=nulling", $"optimize.readings={readings}"]);
        var result = Optimize(settings.With($"optimize.method={method}"));
        Assert.Empty(result.Doubts);
        Assert.InRange((result.RandomPowerDb - result.TruePowerDb)!.Value, 35, 200);
        Assert.InRange(result.Readings!.Value, 100, readings);
    }

    [Fact]
    public void A_null_that_misses_its_prediction_is_in_doubt_and_the_cure_works()
    {
        var settings = Room([.. Small, "channel.room.couplingDb=-25", "channel.room.noiseDb=-120", "optimize.goal=nulling"]);
        var rough = Optimize(settings.With("optimize.method=estimate"));
        Assert.InRange((rough.MeasuredLeakDb - rough.PredictedLeakDb)!.Value, -20, 6);
        Assert.InRange(Optimize(settings.With("optimize.method=fit")).MeasuredLeakDb!.Value, -200, rough.MeasuredLeakDb!.Value - 10);

        var promised = rough with { RandomLeakDb = -55, PredictedLeakDb = -80, MeasuredLeakDb = -67 };
        var readings = new Comparison([[0]], [new([2e-3], 1e-12)], [new([4e-4], 1e-12)]);
        var verdict = new Verdict(promised, new PatternChoice(new([0])), readings, null, settings.Optimize, states: 2);
        Assert.Matches("13.0 dB above the prediction.*--method fit", Assert.Single(verdict.Doubts));
    }

    [Fact]
    public void A_pattern_is_trusted_on_its_measured_gain_where_its_model_is_rough()
    {
        var result = Optimize(Room([.. Small, "channel.room.couplingDb=-13", "optimize.method=estimate"]));
        Assert.True(result is { Trusted: true, CheckNmseDb: > -10, MeasuredGainDb: > 6 });
        Assert.Contains(result.Warnings, warning => warning.Contains("Coupling", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("estimate")]
    [InlineData("greedy")]
    public void Every_method_keeps_to_a_budget(string method) =>
        Assert.InRange(Optimize(Room([.. Small, $"optimize.method={method}", "optimize.readings=40"])).Readings!.Value, 39, 40);

    [Theory]
    [InlineData("--readings", "optimize.readings=2", "seed=1")]
    [InlineData("hardly changes", "surface.driver=native", "surface.gainsDb=null", "elements=1", "channel.room.staticDb=null", "channel.room.detuning=0", "snrDb=60")]
    [InlineData("Noise", "channel.room.noiseDb=-30", "optimize.readings=48")]
    public void A_pattern_without_gain_is_doubted_for_its_cause(string cause, params string[] changes) =>
        Assert.Contains(cause, Optimize(Room(changes)).Doubts[0]);

    [Fact]
    public void A_moving_user_is_held_with_24_readings_a_round()
    {
        var result = Optimize(Room("channel.room.moveDeg=1", "optimize.track=true", "optimize.rounds=13", "optimize.intervalMs=0"));
        Assert.All(result.Rounds.Skip(1), round => Assert.InRange(round.Readings, 2, 24));
        Assert.InRange(result.Rounds.Average(round => round.TrueLossDb!.Value), 0, 1);
    }

    [Theory]
    [InlineData("channel.room.personAt=10")]
    [InlineData("channel.room.personAt=70")]
    [InlineData("channel.room.stepAt=30")]
    [InlineData("channel.room.stepAt=100", "tracking.enabled=false")]
    [InlineData("channel.room.stepAt=88", "seed=1023")]
    public void A_person_or_a_step_costs_readings_and_no_gain(params string[] changes)
    {
        var result = Optimize(Room(["channel.room.staticDb=-45", .. changes]));
        Assert.Empty(result.Doubts);
        Assert.InRange(LossDb(result), 0, 0.3);
        Assert.InRange(result.TotalReadings!.Value, 100, 600);
    }

    [Fact]
    public void A_drifting_gain_is_not_taken_for_the_greedy_search_s()
    {
        var result = Optimize(Bench("one-bit", "optimize.method=greedy", "radio.impairments.gainWalkDb=0.1", "tracking.enabled=true"));
        Assert.Equal(result.TrueGainDb!.Value, result.MeasuredGainDb!.Value, 3 * result.GainUncertaintyDb!.Value);
    }

    [Fact]
    public void The_uncertainty_of_a_gain_covers_a_wandering_level()
    {
        var random = new SeededRandom(1);
        int covered = Enumerable.Range(0, 1000).Count(trial =>
        {
            bool[] order = GainMeasurement.Order(32, 16);
            double levelDb = 0;
            double[] truth = [.. order.Select(isChosen => isChosen ? 30 : random.ComplexGaussian().Power())];
            double[] heard = [.. truth.Select(power => power * Decibels.ToPower(levelDb += 0.38 * random.Gaussian()))];
            double[] Of(double[] powers, bool chosen) => [.. powers.Where((_, k) => order[k] == chosen)];
            var gain = GainMeasurement.Of(Of(heard, true), Of(heard, false), trial % 2 == 0 ? Of(truth, false) : null);
            return Math.Abs(Math.Log(gain.Chosen / gain.Random / 30)) <= 2 * gain.RelativeError;
        });
        Assert.InRange(covered, 920, 990);
    }
}
