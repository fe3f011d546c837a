using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Receivers;
using Testbed.Tests.Support;

namespace Testbed.Benchmarks;

/// <summary>The pooled decode beside NumPy, its growth with the subcarriers, and the memory for a long sweep.</summary>
internal sealed class WidebandSpeed : IBenchmark
{
    private const int Rounds = 3;

    public string Name => "wideband";

    public IEnumerable<Figure> Run()
    {
        var (trial, decoder) = Prepared();
        var (wide, wideDecoder) = Prepared("radio.waveform.ofdm.subcarriers=1024", "radio.waveform.ofdm.size=2048");

        // All take turns and each keeps its best round, so that a busy moment counts against none.
        var rounds = Enumerable.Range(0, Rounds).Select(_ => (
            Ours: Timing.Median(() => decoder.Decode(trial.Blocks), 201),
            Wide: Timing.Median(() => wideDecoder.Decode(wide.Blocks), 11),
            Peer: NumPyPeer.Run("wideband.py", trial.Blocks))).ToList();
        var (ours, peer) = (rounds.Min(round => round.Ours), rounds.MinBy(round => round.Peer.Median).Peer);
        double ErrorDb(ArraySet estimate) => Decibels.FromPower(Scores.Nmse(estimate["cascaded"], trial.Truth["cascaded"]));
        double ourDb = ErrorDb(decoder.Decode(trial.Blocks).Arrays), peerDb = ErrorDb(peer.Estimate), growth = rounds.Min(round => round.Wide) / ours;
        yield return new(
            $"auto against NumPy ({peer.Median.TotalMilliseconds:F1} ms, {peer.Kernel})",
            $"{ours.TotalMilliseconds:F2} ms, {peer.Median / ours:F1}×",
            "at least 5×",
            peer.Median / ours >= 5);
        yield return new("NMSE, ours and NumPy's", $"{ourDb:F2} and {peerDb:F2} dB", "no worse", ourDb <= peerDb);
        yield return new("from 64 to 1,024 subcarriers, in the same band", $"{growth:F1}×", "F·log F: 26.7×", growth <= 16 * 10 / 6.0);

        using var folder = new TempFolder();
        double Megabytes(params string[] arguments) => Usage.Of(["dotnet", Tool.TestbedPath, .. arguments]).Megabytes;
        double run = Megabytes("run", "analyser", "--out", folder.PathTo("run"), "--set", "elements=256", "--set", "radio.scpi.points=1601", "--set", "channel.taps=4");
        double decode = Megabytes("decode", folder.PathTo("run"), "--out", folder.PathTo("estimate.npz"));
        yield return new("peak memory of `decode`, two links at 1,601 points on 256 elements", $"{decode:F0} MB", "300 MB", decode < 300);
        yield return new("the same of `run`, with the emulated analyser and the truth", $"{run:F0} MB", "300 MB", run < 300);
    }

    private static (Trial Trial, IDecoder Decoder) Prepared(params string[] changes)
    {
        var source = new TrialSource(new Settings().WithExperiment("wideband").With(changes));
        var trial = source.Draw(1);
        return (trial, Decoding.Prepare(source.Settings, trial.Blocks));
    }
}
