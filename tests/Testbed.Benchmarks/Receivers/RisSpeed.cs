using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Signals;

namespace Testbed.Benchmarks;

/// <summary>The RIS receivers beside NumPy, and beside what the machine could do at best.</summary>
internal sealed class RisSpeed : IBenchmark
{
    private static readonly (int M, int N, int L, int T)[] Sizes = [(5, 64, 2, 5), (8, 256, 2, 16), (8, 1024, 4, 16)];

    public string Name => "ris";

    public static Settings SettingsOf(int antennas, int elements, int streams, int symbols) =>
        new() { ReceiveAntennas = antennas, Elements = elements, TransmitAntennas = streams, SymbolsPerBlock = symbols };

    public static IDecoder Prepare(TrialSource source, ArraySet blocks, string receiver = "auto") =>
        Decoders.Prepare("ris", receiver, blocks, source.Model.Options(source.Settings));

    public IEnumerable<Figure> Run()
    {
        double peak = MachineLimits.PeakFlops();
        yield return new("peak rate of one core", $"{peak / 1e9:F0} GFLOP/s");
        foreach (var (m, n, l, t) in Sizes)
        {
            var source = new TrialSource(SettingsOf(m, n, l, t));
            var trial = source.Draw(1);
            var decoder = Prepare(source, trial.Blocks);
            string size = $"({m},{n},{l},{t},{l * n})";
            var race = PeerRace.Run(source, "tuned", "16");
            var time = race.Ours;
            foreach (var figure in race.Figures(size, leastRatio: 5))
            {
                yield return figure;
            }

            // Two products of Y with L columns; one transform of M·L rows; the rank-one fits' Gram matrices and factors.
            double k = l * n, flops = (2 * 8.0 * m * t * k * l) + (5.0 * m * l * k * Math.Log2(k)) + (8.0 * n * m * l * (l + 2));
            double computing = flops / peak * 1e6, reading = MachineLimits.ReadTime(trial.Blocks["Y"].Data).TotalMicroseconds;
            yield return new($"limit at {size}", $"{computing:F1} µs for {flops / 1e6:F2} MFLOP, {reading:F1} µs to read Y once: {time.TotalMicroseconds / Math.Max(computing, reading):F1}× the larger");
            if ((m, n, l, t) == Sizes[0])
            {
                var printed = NumPyPeer.Run("ris.py", trial.Blocks, "printed").Median;
                var tals = Prepare(source, trial.Blocks, "tals");
                var published = Timing.Median(() => tals.Decode(trial.Blocks));
                yield return new("Algorithm 1 as printed, in NumPy", $"{printed.TotalMilliseconds:F0} ms: {printed / time:F0}× auto, {printed / published:F0}× tals ({published.TotalMicroseconds:F0} µs)");
                double whole = Timing.Median(() => decoder.Decode(source.Draw(2).Blocks)).TotalMicroseconds;
                yield return new("one Monte Carlo trial, drawn and decoded", $"{whole:F0} µs");
            }
        }

        (string What, Settings Settings)[] others =
        [
            ("K < LN (8,32,2,8,48)", SettingsOf(8, 32, 2, 8) with { Blocks = 48 }),
            ("static path, rounded DFT (5,64,2,5,130)", new() { StaticPath = true, Channel = new() { DirectDb = 0 } }),
            ("1 bit, Paley (4,256,2,8,528)", SettingsOf(4, 256, 2, 8) with { StaticPath = true, Surface = new() { PhasesDeg = [0, 120] } }),
            ("1 bit, Sylvester (8,255,2,16,512)", SettingsOf(8, 255, 2, 16) with { Surface = new() { PhasesDeg = [0, 120] }, Schedule = new() { Kind = ScheduleKind.Hadamard } }),
        ];
        foreach (var (what, settings) in others)
        {
            var source = new TrialSource(settings);
            ArraySet[] captures = [.. Enumerable.Range(1, 11).Select(seed => source.Draw(seed).Blocks)];
            var decoder = Prepare(source, captures[0]);
            int next = 0;
            double time = Timing.Median(() => decoder.Decode(captures[next++ % captures.Length])).TotalMicroseconds;
            yield return new($"auto, {what}", $"{time:F0} µs", "5 ms", time < 5000);
        }
    }
}
