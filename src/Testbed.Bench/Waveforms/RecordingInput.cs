using Testbed.Numerics;

namespace Testbed.Bench;

internal static class RecordingInput
{
    /// <summary>Whether <c>decode</c> should take this file as raw samples.</summary>
    public static bool Takes(string path) => false;

    /// <summary>The settings of the experiment that the recording holds, over <paramref name="bench"/>.</summary>
    public static Settings ReadSettings(string path, Settings bench) => throw new NotImplementedException();

    public static ArraySet Cut(string path, Settings settings, Findings findings, JobContext job) => throw new NotImplementedException();
}
