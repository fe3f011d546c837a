using Microsoft.Extensions.Logging.Abstractions;
using Testbed.Bench;
using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Tests.Devices;

public sealed class StoredPlaybackTests
{
    private readonly SeededRandom _random = new(1);

    [Theory]
    [InlineData("native", StepSource.Timer)]
    [InlineData("native", StepSource.Command)]
    [InlineData("shift-register", StepSource.Command)]
    public void A_list_is_played_from_memory_to_its_end(string driver, StepSource source)
    {
        using var rig = Open(driver);
        List<SurfacePattern> patterns = [.. Enumerable.Range(0, 12).Select(_ => RandomPatterns.Draw(rig.Info, _random))], latched = [];
        rig.Boards[0].Panel!.Changed += latched.Add;
        Assert.Equal(12, StoredPlayback.Play(rig, patterns, source, TimeSpan.FromMilliseconds(1), new()).Patterns);
        Assert.Equal(patterns, latched);
    }

    [Theory]
    [InlineData("open-source-ris", StepSource.Command, "stores no schedule")]
    [InlineData("native", StepSource.Trigger, "trigger line of an emulated board")]
    public void Playback_that_could_never_end_is_refused(string driver, StepSource source, string cause)
    {
        using var rig = Open(driver);
        Assert.Contains(cause, Assert.Throws<BadInputException>(() => StoredPlayback.Play(rig, [RandomPatterns.Draw(rig.Info, _random)], source, default, new())).Cause);
    }

    private static SurfaceRig Open(string driver) => SurfaceRig.Open(new() { Driver = driver }, NativeBench.Plain, 1, NullLogger.Instance, default);
}
