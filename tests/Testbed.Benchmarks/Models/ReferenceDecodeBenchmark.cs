using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Receivers;

namespace Testbed.Benchmarks;

/// <summary>One capture at a model's reference setting: <c>auto</c> against its time limit and against a NumPy peer.</summary>
internal abstract class ReferenceDecodeBenchmark(Settings settings, double limitMs, params string[] peerArguments) : IBenchmark
{
    public string Name => settings.Model;

    public IEnumerable<Figure> Run()
    {
        var source = new TrialSource(settings);
        var trial = source.Draw(1);
        var decoder = Decoders.Prepare(Name, "auto", trial.Blocks, source.Model.Options(settings));

        // The two take turns and each keeps its best round, so that a busy moment counts against neither.
        var rounds = Enumerable.Range(0, 4).Select(_ => (Ours: Timing.Median(() => decoder.Decode(trial.Blocks), 501), Peer: NumPyPeer.Run($"{Name}.py", trial.Blocks, peerArguments))).ToList();
        var (ours, peer) = (rounds.Min(round => round.Ours), rounds.MinBy(round => round.Peer.Median).Peer);
        double NmseDb(ArraySet estimate) => Decibels.FromPower(Scores.Nmse(estimate[source.Model.ChannelName], trial.Truth[source.Model.ChannelName]));
        double oursDb = NmseDb(decoder.Decode(trial.Blocks).Arrays), peerDb = NmseDb(peer.Estimate);
        yield return new("auto, one capture", $"{ours.TotalMicroseconds:F0} µs", $"under {limitMs} ms", ours.TotalMilliseconds < limitMs);
        yield return new($"against NumPy ({peer.Median.TotalMicroseconds:F0} µs, {peer.Kernel})", $"{peer.Median / ours:F1}×", "at least 3×", peer.Median / ours >= 3);
        yield return new("NMSE, auto and NumPy", $"{oursDb:F2} and {peerDb:F2} dB", "within 0.1 dB", Math.Abs(oursDb - peerDb) <= 0.1);
    }
}

internal sealed class MultipathBenchmark() : ReferenceDecodeBenchmark(
    new() { Model = "multipath", Constellation = "16qam", SnrDb = 10, ReceiveAntennas = 3, TransmitAntennas = 3, Frames = 5 }, limitMs: 5, "16", "2");

internal sealed class MultiuserBenchmark() : ReferenceDecodeBenchmark(
    new() { Model = "multiuser", Constellation = "4qam", SnrDb = null, ReceiveAntennas = 128, TransmitAntennas = 11, Elements = 8, SymbolsPerBlock = 32 }, limitMs: 20, "4");
