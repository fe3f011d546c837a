using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Receivers;

namespace Testbed.Benchmarks;

/// <summary><c>auto</c> and its NumPy peer on one capture: each one's time and error.</summary>
internal sealed record PeerRace(TimeSpan Ours, PeerResult Peer, double OurDb, double PeerDb)
{
    private const int Rounds = 3;

    public static PeerRace Run(TrialSource source, params string[] peerArguments)
    {
        var (model, trial) = (source.Model, source.Draw(1));
        var decoder = Decoders.Prepare(model.Name, "auto", trial.Blocks, model.Options(source.Settings));

        // The two take turns and each keeps its best round, so that a busy moment counts against neither.
        var rounds = Enumerable.Range(0, Rounds).Select(_ => (Ours: Timing.Median(() => decoder.Decode(trial.Blocks), 1001), Peer: NumPyPeer.Run($"{model.Name.Replace('-', '_')}.py", trial.Blocks, peerArguments))).ToList();
        var peer = rounds.MinBy(round => round.Peer.Median).Peer;
        double ErrorDb(ArraySet estimate) => Decibels.FromPower(Scores.Nmse(estimate[model.ChannelName], trial.Truth[model.ChannelName]));
        return new(rounds.Min(round => round.Ours), peer, ErrorDb(decoder.Decode(trial.Blocks).Arrays), ErrorDb(peer.Estimate));
    }

    public IEnumerable<Figure> Figures(string what, double leastRatio, double limitMs = 5) =>
    [
        new($"{what}: auto", $"{Ours.TotalMicroseconds:F1} µs", $"under {limitMs} ms", Ours.TotalMilliseconds < limitMs),
        new($"{what}: against NumPy ({Peer.Median.TotalMicroseconds:F0} µs, {Peer.Kernel})", $"{Peer.Median / Ours:F1}×", $"at least {leastRatio}×", Peer.Median / Ours >= leastRatio),
        new($"{what}: NMSE, ours and NumPy's", $"{OurDb:F2} and {PeerDb:F2} dB", "within 0.05 dB", Math.Abs(OurDb - PeerDb) <= 0.05),
    ];
}
