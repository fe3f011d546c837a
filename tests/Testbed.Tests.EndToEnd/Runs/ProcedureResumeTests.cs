using Testbed.Bench;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Storage;

namespace Testbed.Tests.EndToEnd;

/// <summary>Every procedure that measures, cut off at chosen moments. The benchmark `resume-all` does the same with kill -9.</summary>
public sealed class ProcedureResumeTests : IDisposable
{
    private static readonly Settings Noiseless = new Settings().With(
        "snrDb=null", "elements=8", "receiveAntennas=1", "transmitAntennas=1", "surface.bits=2", "channel.directDb=0", "surface.emulator.wire=memory", "surface.timeoutMs=20000",
        "measure.random=30", "optimize.randomPatterns=8", "codebook.azimuth=-60:10:60",
        """calibration.script={ "steps": [{ "step": "noise-floor", "patterns": 4 }, { "step": "state-table", "checkPatterns": 8 }] }""");

    private readonly TempFolder _folder = new();

    public static TheoryData<string, string, string, bool> Jobs => new[]
    {
        ("run", "seed=1", "estimate.npz"), ("measurement", "measure.repeats=2", "readings.npz"), ("codebook", "seed=1", "codebook.npz"), ("calibration", "seed=1", "calibration.json"),
        ("optimization", "optimize.method=estimate", "pattern.npz"), ("optimization", "optimize.method=power", "pattern.npz"), ("optimization", "optimize.method=greedy", "pattern.npz"),
        ("optimization", "optimize.method=fit", "estimate.npz"), ("optimization", "optimize.goal=nulling", "pattern.npz"),
    }.Aggregate(new TheoryData<string, string, string, bool>(), (all, job) =>
    {
        Array.ForEach([false, true], tracked => all.Add(job.Item1, job.Item2, job.Item3, tracked));
        return all;
    });

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(Jobs))]
    public void It_resumes_to_the_result_of_an_unbroken_job_and_takes_little_again(string name, string change, string file, bool tracked)
    {
        var (kind, settings, whole) = ((ProcedureKind)JobKind.Named(name), Noiseless.With(change, $"tracking.enabled={tracked}"), new RunFolder(_folder.PathTo("whole")));
        int total = 0;
        kind.Start(settings, whole, new JobContext { PatternApplied = (_, _) => total++ });

        foreach (int cut in (int[])[1, total / 2, total - 1])
        {
            var (broken, applied) = (new RunFolder(_folder.PathTo($"{cut}")), 0);
            Assert.Throws<TimeoutException>(() => kind.Start(settings, broken, new JobContext { PatternApplied = (_, _) => _ = ++applied < cut ? 0 : throw new TimeoutException() }));
            var (stored, resumed) = ProcedureKind.Of(broken);
            stored.Resume(resumed, broken, new JobContext { PatternApplied = (_, _) => applied++ });

            Assert.Equal(StoredContent.Of(whole, file), StoredContent.Of(broken, file));

            // The reading that was cut off, and the check that the channel is still the same.
            Assert.InRange(applied - total, 1, 1 + (tracked && name != "calibration" && name != "optimization" ? 3 : 12));
        }
    }

    [Fact]
    public void A_job_that_was_cut_off_while_its_devices_opened_resumes()
    {
        var folder = new RunFolder(_folder.Root);
        Assert.ThrowsAny<OperationCanceledException>(() => new MeasurementJob().Start(Noiseless, folder, new JobContext { AdmitBoard = _ => throw new OperationCanceledException() }));
        Assert.Equal(30, Tool.Testbed(_folder.Root, "resume", ".", "--json").Expect(0).Json.GetProperty("readings").GetInt32());
    }

    [Fact]
    public void Readings_are_not_given_to_other_patterns()
    {
        var folder = new RunFolder(_folder.Root);
        Assert.Throws<TimeoutException>(() => new MeasurementJob().Start(Noiseless, folder, new JobContext { Progress = at => _ = at.Done < 20 ? 0 : throw new TimeoutException() }));
        Assert.Contains("another pattern", Assert.Throws<BadInputException>(() => new MeasurementJob().Resume(Noiseless.With("seed=2"), folder, new JobContext())).Cause);
        Assert.Equal(30, new MeasurementJob().Resume(Noiseless, folder, new JobContext()).Readings);
    }

    [Fact]
    public void A_calibration_that_was_cut_off_while_it_watched_a_transient_resumes()
    {
        var (folder, settings) = (new RunFolder(_folder.Root), Noiseless.With("""calibration.script={ "steps": [{ "step": "settling", "windowMs": 4, "switches": 3 }] }"""));
        Assert.Throws<TimeoutException>(() => new CalibrationJob().Start(settings, folder, new JobContext { Progress = at => _ = at is { Done: 2, Total: 3 } ? throw new TimeoutException() : 0 }));
        Assert.Equal(0, new CalibrationJob().Resume(settings, folder, new JobContext()).Steps[0].Figures["settleTimeMs"]);
    }
}
