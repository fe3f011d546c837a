using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Receivers;

namespace Testbed.Benchmarks;

internal static class PeerRace
{
    private const int Rounds = 3;

    /// <summary>Times <c>auto</c> and a peer on one capture, and compares their errors.</summary>
    public static IEnumerable<Figure> Run(string what, Settings settings, string script, params string[] arguments)
    {
        var source = new TrialSource(settings);
        var trial = source.Draw(settings.Seed);
        var decoder = Decoders.Prepare(settings.Model, "auto", trial.Blocks, source.Model.Options(settings));

        // Each side's best round counts, so that neither pays for a busy moment or an unfinished JIT.
        var rounds = Enumerable.Range(0, Rounds).Select(_ => (Ours: Timing.Median(() => decoder.Decode(trial.Blocks), 2001), Peer: NumPyPeer.Run(script, trial.Blocks, arguments))).ToArray();
        var (ours, peer) = (rounds.Min(round => round.Ours), rounds.MinBy(round => round.Peer.Median).Peer);
        double ourDb = ErrorDb(decoder.Decode(trial.Blocks).Arrays), peerDb = ErrorDb(peer.Estimate);
        yield return new($"{what}: one capture with auto", $"{ours.TotalMicroseconds:F0} µs", "under 5 ms", ours.TotalMilliseconds < 5);
        yield return new($"{what}: speed over NumPy ({peer.Median.TotalMicroseconds:F0} µs, {peer.Kernel})", $"{peer.Median / ours:F1}×", "at least 3×", peer.Median / ours >= 3);
        yield return new($"{what}: NMSE, ours and NumPy's", $"{ourDb:F2} and {peerDb:F2} dB", "within 0.05 dB", Math.Abs(ourDb - peerDb) <= 0.05);

        double ErrorDb(ArraySet estimate) => Decibels.FromPower(Scores.Nmse(estimate["cascaded"], trial.Truth["cascaded"]));
    }
}
