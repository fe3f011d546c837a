using System.Text.Json;
using Testbed.Bench;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Receivers;
using Testbed.Signals;
using Testbed.Simulation;
using Testbed.Storage;

namespace Testbed.Tests.Models;

/// <summary>In the room, whose resonant elements bend four even phases more and more away from the carrier.</summary>
public sealed class BandTableTests : IDisposable
{
    private const double CarrierHz = 5.53e9;
    private readonly TempFolder _folder = new();

    [Fact]
    public void A_table_over_the_band_is_used_at_each_frequency_and_one_that_is_not_draws_a_warning()
    {
        RunResult narrow = Run("narrow", 0), wide = Run("wide", [.. Enumerable.Range(-10, 21).Select(i => i * 2e7)]);
        Assert.InRange(narrow.CheckNmseDb!.Value, -20, 0);
        Assert.Contains(narrow.Warnings, warning => warning.Contains("calibrate over the whole band", StringComparison.Ordinal));
        Assert.InRange(wide.CheckNmseDb!.Value, -400, -38);
        Assert.Equal((true, 0), (wide.Trusted, wide.Warnings.Count));

        // The block file alone gives the same estimate, and refuses tables that do not suit it.
        var blocks = ArrayFile.Read(_folder.PathTo("wide", "blocks.npz"));
        Estimate Decode(ArraySet file) => Decoders.Prepare("ris", "auto", file, new() { StaticPath = true }).Decode(file);
        Assert.InRange(Scores.Nmse(Decode(blocks).Arrays["cascaded"], wide.Decoded!.Estimate.Arrays["cascaded"]), 0, 1e-20);
        Assert.Contains("does not suit 11 frequencies", Assert.Throws<BadInputException>(() => Decode(blocks.With(new() { ["stateTables"] = new(5, 1, 4) }))).Cause);
        Assert.Contains("there are 1 states", Assert.Throws<BadInputException>(() => Decode(blocks.With(new() { ["stateTables"] = new(11, 1, 1) }))).Cause);
    }

    public void Dispose() => _folder.Dispose();

    private RunResult Run(string name, params double[] offsetsHz)
    {
        var rows = offsetsHz.Select(hz =>
        {
            Complex[] states = [.. Enumerable.Range(0, 4).Select(state => Resonance.At(hz / CarrierHz).Reflect(Phases.Root(state, 4)))];
            return new { frequencyHz = CarrierHz + hz, gainDb = states.Select(z => Decibels.FromPower(z.Power())), phaseDeg = states.Select(z => double.RadiansToDegrees(z.Phase)) };
        });
        var created = DateTimeOffset.UtcNow;
        string path = _folder.Write($"{name}.json", JsonSerializer.Serialize(new { formatVersion = 1, created, table = new { created, states = Enumerable.Range(0, 4), rows } }));
        var settings = new Settings().WithExperiment("analyser").With(
            "elements=16", "blocks=64", "snrDb=50", "surface.phasesDeg=[0,90,180,270]", "channel.kind=room", "channel.room.detuning=0", "channel.room.staticDb=-75",
            $"radio.frequencyHz={CarrierHz}", "radio.scpi.spanHz=4e8", "radio.scpi.points=11", $"calibration.path={path}");
        return new RunJob().Start(settings, new(_folder.PathTo(name)), new JobContext());
    }
}
