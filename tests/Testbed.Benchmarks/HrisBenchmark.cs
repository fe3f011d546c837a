using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Tests.Support;

namespace Testbed.Benchmarks;

/// <summary>The HRIS receiver <c>auto</c> at the paper's defaults, beside the same estimator in NumPy.</summary>
internal sealed class HrisBenchmark : IBenchmark
{
    public string Name => "hris";

    public IEnumerable<Figure> Run()
    {
        var reference = new Settings().WithExperiment(Repository.PathTo("experiments", "hris.json"));
        return ((string[])["tstc", "krstc"]).SelectMany(coding => PeerRace.Run($"hris {coding}", reference.With($"hris.coding={coding}"), "hris.py", "64"));
    }
}

internal static class PeerRace
{
    /// <summary>Times <c>auto</c> and a peer on one capture, and compares their errors.</summary>
    public static IEnumerable<Figure> Run(string what, Settings settings, string script, params string[] arguments)
    {
        var source = new TrialSource(settings);
        var trial = source.Draw(settings.Seed);
        var decoder = Decoders.Prepare(settings.Model, "auto", trial.Blocks, source.Model.Options(settings));
        var ours = Timing.Median(() => decoder.Decode(trial.Blocks), 2001);
        var peer = NumPyPeer.Run(script, trial.Blocks, arguments);
        double ourDb = ErrorDb(decoder.Decode(trial.Blocks).Arrays), peerDb = ErrorDb(peer.Estimate);
        yield return new($"{what}: one capture with auto", $"{ours.TotalMicroseconds:F0} µs", "under 5 ms", ours.TotalMilliseconds < 5);
        yield return new($"{what}: speed over NumPy ({peer.Median.TotalMicroseconds:F0} µs, {peer.Kernel})", $"{peer.Median / ours:F1}×", "at least 3×", peer.Median / ours >= 3);
        yield return new($"{what}: NMSE, ours and NumPy's", $"{ourDb:F2} and {peerDb:F2} dB", "within 0.05 dB", Math.Abs(ourDb - peerDb) <= 0.05);

        double ErrorDb(ArraySet estimate) => Decibels.FromPower(Scores.Nmse(estimate["cascaded"], trial.Truth["cascaded"]));
    }
}
