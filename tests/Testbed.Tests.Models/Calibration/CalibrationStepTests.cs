using Testbed.Bench;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Signals;
using Testbed.Storage;
using Xunit.Abstractions;

namespace Testbed.Tests.Models;

public sealed class CalibrationStepTests(ITestOutputHelper output) : SimulatedLab
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_flawed_3_bit_board_has_its_stuck_elements_named_and_predicts_10_dB_better(bool perElement)
    {
        List<double> gains = [];
        for (int seed = 1; seed <= 20; seed++)
        {
            var settings = LineOfSight([.. OneLink, .. Flawed, "elements=64", $"seed={seed}", $"surface.emulator.seed={seed}", "surface.emulator.stuckFraction=0.05", $"surface.emulator.perElement={perElement}"]);
            var result = Calibrate(settings, $"{{ 'step': 'stuck-elements' }}, {{ 'step': 'state-table', 'perElement': {(perElement ? "true" : "false")} }}");
            var physics = Physics(settings);
            int[] stuck = [.. Enumerable.Range(0, 64).Where(n => physics(SurfacePattern.Filled(64, 0)).Reflection[n] == physics(SurfacePattern.Filled(64, 4)).Reflection[n]).Select(n => n + 1)];
            Assert.Equal(3, stuck.Length);
            Assert.Equal(stuck, result.StuckElements);
            Assert.True(result.Steps[1].Figures["improvementDb"] >= 10);

            // The same board in another room: train, decode, and predict patterns that nothing has seen.
            var elsewhere = settings with { Seed = 1000 + seed };
            gains.Add(PredictionErrorDb(elsewhere) - PredictionErrorDb(Calibrated(elsewhere)));
        }

        output.WriteLine($"improvement: least {gains.Min():F1} dB, mean {gains.Average():F1} dB");
        Assert.True(gains.Min() >= 10, $"The least improvement is {gains.Min():F1} dB.");
    }

    [Theory]
    [InlineData(1, 2)]
    [InlineData(20, 3)]
    [InlineData(70, 8)]
    [InlineData(5, 32)]
    public void Every_two_elements_meet_in_every_pair_of_levels_in_proportion(int elements, int levels)
    {
        var design = new BalancedPatterns(elements + 1, [.. Enumerable.Range(0, levels)], 1, new SeededRandom(1));
        int[][] rows = [.. Enumerable.Range(0, design.Count).Select(design.LevelsOf)];
        foreach (var (a, b) in Enumerable.Range(0, elements).SelectMany(n => new[] { (n, n + 1), (n, elements) }))
        {
            Assert.All(rows.CountBy(row => (row[a], row[b])), pair => Assert.Equal(design.Count * design.Share(pair.Key.Item1) * design.Share(pair.Key.Item2), pair.Value));
        }
    }

    [Fact]
    public void The_stated_uncertainty_is_the_scatter_of_an_ideal_board()
    {
        Figures(LineOfSight([.. OneLink, "surface.bits=3", "elements=32", "snrDb=10"]), "{ 'step': 'state-table', 'perElement': true }");
        var table = CalibrationRecord.Read(CalibrationPath).Table!;
        var measured = table.At(null);
        double ratio = Enumerable.Range(0, 32 * 8).Average(i => (measured.Coefficient(i / 8, i % 8) - Phases.Root(i, 8)).Power() / Math.Pow(table.Rows[i / 8].Uncertainty[i % 8], 2));
        // Offset and scale take two of the eight degrees of freedom.
        Assert.InRange(ratio, 0.55, 1);
    }

    [Fact]
    public void Without_the_snr_to_tell_no_element_is_called_stuck()
    {
        var result = Calibrate(LineOfSight([.. OneLink, "snrDb=-20"]), "{ 'step': 'stuck-elements' }");
        Assert.Empty(result.StuckElements);
        Assert.Contains("does not stand out", Assert.Single(result.Doubts));
    }

    [Fact]
    public void Noise_and_drift_are_measured()
    {
        Assert.Equal(17, Figures(LineOfSight("snrDb=17", "staticPath=false", "channel.kind=rayleigh"), "{ 'step': 'noise-floor', 'patterns': 128 }")["snrDb"], 1.0);
        const string Step = "{ 'step': 'repeatability' }";
        Assert.InRange(Figures(LineOfSight(), Step)["driftDeg"], 0, 1);
        Assert.InRange(Figures(LineOfSight("radio.impairments.phaseWalkDeg=5"), Step)["driftDeg"], 8, 120);
    }

    [Fact]
    public void Drift_spoils_a_table_unless_it_is_tracked()
    {
        var settings = LineOfSight([.. Flawed, "radio.impairments.phaseWalkDeg=3", "channel.directDb=0"]);
        const string Step = "{ 'step': 'state-table', 'limits': { 'predictionErrorDb': { 'max': -15 } } }";
        Assert.False(Calibrate(settings.With("tracking.enabled=false"), Step).Passed);
        Assert.True(Calibrate(settings.With("tracking.enabled=true", "tracking.every=2"), Step).Passed);
    }

    [Fact]
    public void A_slow_board_shows_a_settling_time_and_a_fast_one_none()
    {
        const string Step = "{ 'step': 'settling', 'windowMs': 20, 'switches': 3 }";
        Assert.Equal(0, Figures(LineOfSight(), Step)["settleTimeMs"]);
        // It outlasts the window by so much that no delay of this machine hides it.
        var slow = Calibrate(LineOfSight("snrDb=200", "surface.emulator.settleTimeMs=60000"), "{ 'step': 'settling', 'windowMs': 20, 'switches': 3, 'toleranceDb': -80, 'limits': { 'settleTimeMs': { 'max': 1 } } }");
        Assert.False(slow.Passed);
    }

    [Fact]
    public void The_residual_reflection_is_found_and_an_off_origin_shows_two_states_as_they_are()
    {
        Assert.Equal(-15, Figures(LineOfSight("surface.bits=2", "surface.emulator.offReflectionDb=-15"), "{ 'step': 'off-reflection' }")["offReflectionDb"], 0.3);
        File.Delete(CalibrationPath);
        Figures(LineOfSight("surface.bits=1", "surface.emulator.phasesDeg=[0,120]", "surface.emulator.gainsDb=[0,-2]"), "{ 'step': 'state-table', 'origin': 'off' }");
        var row = CalibrationRecord.Read(CalibrationPath).Table!.Rows[0];
        Assert.Equal(120, row.UnwrappedDeg()[1] - row.UnwrappedDeg()[0], 1.0);
        Assert.Equal(-2, row.GainDb[1] - row.GainDb[0], 0.2);
    }

    [Fact]
    public void A_varactor_is_in_doubt_until_its_curve_is_measured()
    {
        var settings = LineOfSight([.. OneLink, "surface.driver=varactor"]);
        Assert.Contains(Optimize(settings).Doubts, doubt => doubt.Contains("varactor", StringComparison.Ordinal));
        Assert.InRange(Figures(settings, "{ 'step': 'bias-curve' }")["phaseRangeDeg"], 200, 360);
        var table = CalibrationRecord.Read(CalibrationPath).Table!;
        Assert.Equal(table.States.Count, table.BiasVolts.Count);
        var result = Optimize(Calibrated(settings));
        Assert.Empty(result.Doubts);
        Assert.InRange(result.TrueOptimumDb!.Value - result.TruePowerDb!.Value, 0, 0.05);
    }

    [Fact]
    public void Receive_chains_are_measured_and_then_corrected()
    {
        var settings = LineOfSight("radio.impairments.chainGainDb=1", "radio.impairments.chainPhaseDeg=15");
        var h = new TrialSource(settings).Draw(settings.Seed).Truth["H"];
        double arrivalDeg = double.RadiansToDegrees(Math.Asin(-(h[1, 0] / h[0, 0]).Phase / Math.PI));
        Figures(settings, FormattableString.Invariant($"{{ 'step': 'receive-chains', 'arrivalDeg': {arrivalDeg} }}"));
        double Error(Settings used)
        {
            var run = new RunJob().Start(used, new RunFolder(NewFolder()), new JobContext());
            ComplexArray found = run.Decoded!.Estimate.Arrays["cascaded"], truth = ArrayFile.Read(new RunFolder(run.Folder!).Truth)["cascaded"];
            return Decibels.FromPower(1 - (Vectors.Inner(found.Data, truth.Data).Power() / found.Energy / truth.Energy));
        }

        Assert.InRange(Error(settings), -20, 0);
        Assert.InRange(Error(Calibrated(settings)), -60, -33);
        Assert.False(Calibrate(settings.With("channel.kind=rayleigh"), "{ 'step': 'receive-chains' }").Passed);
    }

    [Fact]
    public void The_power_split_of_an_hris_is_measured_and_then_corrected()
    {
        var settings = Bench("hris", "elements=8", "snrDb=40", "surface.emulator.powerSplitError=-0.08");
        var figures = Figures(settings, "{ 'step': 'power-split' }");
        Assert.InRange(figures["uncertainty"], 0, 0.002);
        Assert.Equal(-0.08, figures["splitError"], 4 * figures["uncertainty"]);
        Assert.True(NmseDb(Calibrated(settings)) < NmseDb(settings) - 10);
    }

    [Theory]
    [InlineData("null", -400, -35)]
    [InlineData("-20", -23, -17)]
    public void The_error_of_a_bd_ris_scattering_matrix_is_measured(string errorDb, double least, double most) =>
        Assert.InRange(Figures(Bench("bd-ris", "snrDb=30", $"surface.emulator.scatteringErrorDb={errorDb}"), "{ 'step': 'scattering' }")["scatteringErrorDb"], least, most);

    [Fact]
    public void An_analyser_gives_a_table_at_each_frequency()
    {
        var settings = LineOfSight([.. Flawed, "elements=8", "radio.driver=scpi", "radio.scpi.points=5", "snrDb=40"]);
        Assert.InRange(Figures(settings, "{ 'step': 'state-table', 'overFrequency': true }")["improvementDb"], 15, 60);
        var rows = CalibrationRecord.Read(CalibrationPath).Table!.Rows;
        Assert.Equal(5, rows.DistinctBy(row => row.FrequencyHz).Count());
        Assert.Equal(rows[0].PhaseDeg[2], rows[4].PhaseDeg[2], 1.0);
    }

    private static double PredictionErrorDb(Settings settings)
    {
        var (source, physics, random) = (new TrialSource(settings), Physics(settings), new SeededRandom(5));
        var trial = source.Draw(settings.Seed);
        var estimate = Decoding.Prepare(settings, trial.Blocks).Decode(trial.Blocks).Arrays;
        var link = LinkModel.Of(estimate["cascaded"], estimate["Hd"], source.Surface.Table);
        return Decibels.FromPower(Enumerable.Range(0, 200).Select(_ => Enumerable.Range(0, 64).Select(_ => random.Next(8)).ToArray())
            .Average(states => (link.Channel(states)[0] - Vectors.Dot(trial.Truth["cascaded"].Data, physics(new SurfacePattern(states)).Reflection)).Power()));
    }
}
