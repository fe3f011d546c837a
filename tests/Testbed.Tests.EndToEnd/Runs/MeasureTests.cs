using System.Net;
using MathNet.Numerics.Statistics;
using Testbed.Bench;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Storage;

namespace Testbed.Tests.EndToEnd;

public sealed class MeasureTests : IDisposable
{
    private static readonly Settings Small = new Settings().With("elements=8", "surface.bits=1", "snrDb=null", "surface.emulator.wire=memory", "surface.timeoutMs=20000");

    private readonly TempFolder _folder = new();

    private RunFolder Out => new(_folder.PathTo("out"));

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Ten_patterns_on_the_emulated_analyser_give_its_s_parameters()
    {
        Tool.Testbed(_folder.Root, "measure", "analyser", "--random", "10", "--set", "snrDb=null", "--out", Out.Root).Expect(0);

        var source = new TrialSource(new Settings().WithExperiment("analyser"));
        var symbols = source.Design.DrawSymbols(1);
        var (truth, readings) = (source.Trial(source.Air(1, symbols), new(), symbols).Truth, ArrayFile.Read(Out.Readings));
        Assert.Equal([10, 21, 2, 1], readings["response"].Shape);
        Assert.Equal(truth["frequency"].Data, readings["frequency"].Data);
        for (int k = 0; k < 10; k++)
        {
            Complex[] applied = [.. Enumerable.Range(0, 64).Select(n => source.Surface.Table.Coefficient(n, (int)readings["states"][k, n].Real))];
            Complex[] expected = [.. Enumerable.Range(0, 21 * 2).Select(link => truth["Hd"].Data[link] + Vectors.Dot(truth["cascaded"].AsMatrix(2).Row(link), applied))];
            Assert.InRange(Vectors.DistanceSquared(readings["response"].AsMatrix().Row(k), expected) / Vectors.Energy(expected), 0, 1e-20);
            Assert.Equal(Decibels.FromPower(Vectors.Energy(expected) / 21), readings["powerDb"].Data[k].Real, 1e-9);
        }

        Assert.Equal(["frequency.svg", "patterns.svg", "time.svg"], Directory.GetFiles(Out.File("plots"), "*.svg").Select(Path.GetFileName).Order());
    }

    [Theory]
    [InlineData("radio.driver=simulated", "[6,1,5,2]")]
    [InlineData("radio.impairments.samples=true", "[6,1,5,2]")]
    [InlineData("radio.impairments.samples=true capture.mode=continuous", "[6,1,5,2]")]
    [InlineData("radio.driver=scpi", "[6,11,1,1]")]
    [InlineData("radio.driver=scpi radio.scpi.instrument=spectrum", null)]
    public void Every_radio_reads_the_given_patterns_in_order(string changes, string? shape)
    {
        string list = _folder.Write("patterns.txt", "0x0F\n0xA5\n0x0F\n");
        var result = new MeasurementJob().Start(Small.With([.. changes.Split(' '), $"measure.patterns={list}", "measure.repeats=2"]), Out, new JobContext());

        var readings = ArrayFile.Read(Out.Readings);
        double[] powers = [.. readings["powerDb"].Data.Select(power => power.Real)], times = [.. readings["time"].Data.Select(time => time.Real)];
        Assert.Equal((true, shape), (result.Trusted, readings.Find("response")?.ToString()));
        Assert.Equal([0, 0, 1, 1, 0, 0], readings["states"].AsMatrix().Column(0).Select(state => state.Real));
        Assert.Equal(powers[0], powers[5], 0.05);
        Assert.NotEqual(powers[0], powers[2], 0.05);
        Assert.Equal(times.Order(), times);
        Assert.Equal(["0x0F", "0x0F", "0xA5", "0xA5", "0x0F", "0x0F"], File.ReadLines(Out.File("readings.csv")).Skip(1).Select(line => line.Split(',')[0]));
        Assert.Empty(Directory.GetFiles(Out.Root, "*.part"));
    }

    [Fact]
    public void References_hold_a_long_measurement_on_one_scale_and_a_beam_sweep_too()
    {
        var drifting = Small.With("receiveAntennas=2", "transmitAntennas=1", "radio.impairments.gainWalkDb=0.1", "measure.list=0x0F", "measure.repeats=2500", "codebook.azimuth=0:1e-6:3e-4");
        (double Measured, double Swept) Spread(bool tracked)
        {
            var (settings, folder) = (drifting.With($"tracking.enabled={tracked}"), new RunFolder(_folder.PathTo($"{tracked}")));
            new MeasurementJob().Start(settings, folder, new JobContext());
            var beams = new CodebookJob().Start(settings, new RunFolder(folder.File("beams")), new JobContext()).Beams.Skip(1);
            return (ArrayFile.Read(folder.Readings)["powerDb"].Data.Select(power => power.Real).StandardDeviation(), beams.Select(beam => beam.MeasuredPowerDb!.Value).StandardDeviation());
        }

        var (raw, corrected) = (Spread(false), Spread(true));
        Assert.InRange(corrected.Measured, 0, raw.Measured / 5);
        Assert.InRange(corrected.Swept, 0, raw.Swept / 2);
    }

    [Theory]
    [InlineData("seed=1", "exactly one place")]
    [InlineData("measure.random=2 measure.list=0x0F", "exactly one place")]
    [InlineData("measure.list=0x0FF", "hex digits")]
    [InlineData("measure.random=10000000 measure.repeats=2", "limit")]
    [InlineData("measure.random=2 model=multipath", "no surface")]
    public void A_bad_request_is_refused_and_leaves_nothing(string changes, string cause)
    {
        Assert.Contains(cause, Assert.Throws<BadInputException>(() => new MeasurementJob().Start(Small.With(changes.Split(' ')), Out, new JobContext())).Cause);
        Assert.Empty(Directory.GetFileSystemEntries(_folder.Root));
    }

    [Fact]
    public void Every_procedure_of_the_catalogue_is_a_job_of_the_service()
    {
        using var server = new Server(_folder.Root);
        string[] ids = [.. new[] { "measurements", "codebooks", "checkups" }.Select(route => server.Submit("""{ "elements": 4, "measure": { "list": ["0 1 2 3", "3 2 1 0"] } }""", route))];
        Assert.All(ids, id => Assert.True(server.Ended(id).GetProperty("trusted").GetBoolean()));
        Assert.Equal(2, server.Ended(ids[0]).GetProperty("result").GetProperty("readings").GetInt32());
        Assert.Equal(HttpStatusCode.BadRequest, server.Send(HttpMethod.Post, "/api/measurements", """{ "measure": { "patterns": "../elsewhere.txt" } }""").Status);
    }

    [NeedsFact("python:numpy")]
    public void NumPy_opens_the_readings()
    {
        new MeasurementJob().Start(Small.With("measure.random=3"), Out, new JobContext());
        Tool.Python("""
            import sys, numpy as np
            r = np.load(sys.argv[1])
            assert r["states"].shape == (3, 8) and r["states"].dtype.kind == "i" and r["time"].shape == (3,)
            assert np.allclose(10 * np.log10((abs(r["response"]) ** 2).sum(axis=(2, 3)).mean(axis=1)), r["powerDb"])
            """, Out.Readings);
    }
}
