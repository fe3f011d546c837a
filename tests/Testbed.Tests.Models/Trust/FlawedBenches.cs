using Testbed.Bench;
using Testbed.Numerics;

namespace Testbed.Tests.Models;

/// <summary>The benches and the flaws over which trust is judged. Each seed draws its own SNR, room and strength of the flaw.</summary>
internal static class FlawedBenches
{
    private const string OneLink = "receiveAntennas=1 transmitAntennas=1 ", InRoom = "channel.kind=room";

    public static (string Name, Settings Settings)[] Benches { get; } =
    [
        Bench("ris, one antenna, 1 bit, one known symbol", "ris", OneLink + "surface.bits=1 staticPath=true symbolsPerBlock=1 knownSymbols=true"),
        Bench("ris, one antenna", "ris", OneLink + "staticPath=true"),
        Bench("ris, 4×2 antennas, 2 bits", "ris", "receiveAntennas=4 surface.bits=2 staticPath=true"),
        Bench("bd-ris, one antenna", "bd-ris", OneLink + "elements=32 blocks=null staticPath=true"),
        Bench("bd-ris, 4×2 antennas", "bd-ris", "blocks=null staticPath=true"),
        Bench("hris, one antenna", "hris", OneLink + "constellation=qpsk"),
        Bench("hris, 8×2 antennas", "hris", "constellation=qpsk"),
    ];

    public static Flaw Sound { get; } = Of("none", _ => []);

    public static Flaw[] Flaws { get; } =
    [
        Of("coupling", r => [InRoom, $"channel.room.couplingDb={r.Uniform(-30, -10)}"]),
        Of("echoes", r => [InRoom, $"channel.room.echoDb={r.Uniform(-30, -8)}"]),
        Of("gain drift", r => [$"radio.impairments.gainWalkDb={r.Uniform(0.01, 0.4)}"]) with { HidesCommonGain = true },
        Of("phase drift", r => [$"radio.impairments.phaseWalkDeg={r.Uniform(0.1, 4)}"]) with { HidesCommonGain = true },
        Of("a person", r => [InRoom, $"channel.room.personAt={r.Next(110)}"]),
        Of("a step", r => [InRoom, $"channel.room.stepAt={r.Next(100)}"]) with { HidesCommonGain = true },
        Of("clipping", _ => []) with { Distort = (z, rms) => new(Math.Clamp(z.Real, -rms, rms), Math.Clamp(z.Imaginary, -rms, rms)), HidesCommonGain = true },
        Of("IQ imbalance", _ => []) with { Distort = (z, _) => z + (new Complex(0.06, 0.08) * Complex.Conjugate(z)) },
        Of("DC offset", _ => []) with { Distort = (z, rms) => z + (new Complex(0.1, -0.15) * rms) },
        Of("late switching", _ => []) with { Lag = 0.15, HidesCommonGain = true },
        Of("stuck elements", r => [$"surface.emulator.stuckFraction={r.Uniform(0.03, 0.15)}"]),
        Of("wrong state values", r => [$"surface.emulator.phaseErrorDeg={r.Uniform(3, 30)}", "surface.emulator.gainErrorDb=2", $"surface.emulator.perElement={r.Next(2) == 0}"]),
        Of("noise alone", r => [$"snrDb={r.Uniform(-20, 12)}"]),
        Of("wrong bit order", _ => ["surface.emulator.wrongBitOrder=true"]),
        Of("scattering error", r => [$"surface.emulator.scatteringErrorDb={r.Uniform(-25, -8)}"]),
        Of("drift without references", r => [$"radio.impairments.phaseWalkDeg={r.Uniform(0.1, 4)}", "tracking.enabled=false"]) with { HidesCommonGain = true },
    ];

    /// <summary>For each seed, whether the run was trusted, and by how much its true error on unseen patterns exceeds the predicted one.</summary>
    public static (bool Trusted, double ExcessDb)[] Runs(Settings bench, Flaw flaw, IEnumerable<int> seeds)
    {
        using var folder = new Support.TempFolder();
        return [.. seeds.Select(seed => FlawedLab.Train(bench, flaw, seed, folder.Root))
            .Select(run => (run.Doubts.Count == 0, run.TrueDb - run.Training.Estimate.Quality.PredictedNmseDb ?? double.NaN))];
    }

    public static bool Applies(Flaw flaw, Settings bench) => flaw.Name != "scattering error" || bench.Model == "bd-ris";

    private static (string, Settings) Bench(string name, string experiment, string changes) => (name, new Settings().WithExperiment(experiment).With(changes.Split(' ')));

    private static Flaw Of(string name, Func<SeededRandom, string[]> settings) =>
        new(name, random => [.. settings(random).Prepend($"snrDb={random.Uniform(15, 35)}").Select(setting => setting.Replace(',', '.'))]);
}
