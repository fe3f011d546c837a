using System.Runtime.InteropServices;
using Testbed.Bench;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Signals;
using Testbed.Tests.Support;

namespace Testbed.Benchmarks;

/// <summary>From a cf32 file of four channels to the block file: the speed on one thread, and the memory for 2 GB.</summary>
internal sealed class ReceivePathBenchmark : IBenchmark
{
    private const int Channels = 4;

    public string Name => "receive-path";

    public IEnumerable<Figure> Run()
    {
        using var folder = new TempFolder();
        string path = folder.PathTo("rx.cf32");
        foreach (var (what, changes, silence) in new (string, string[], long)[]
        {
            ("bursts back to back, T 5", ["elements=1024"], 0),
            ("bursts back to back, T 256", ["elements=256", "symbolsPerBlock=256"], 0),
            ("OFDM, 64 of 128 subcarriers, T 5", ["elements=64", "radio.waveform.kind=ofdm"], 0),
            ("searching noise for the leader", ["elements=4"], 1 << 20),
        })
        {
            var programme = new Programme(new Settings().With([$"receiveAntennas={Channels}", .. changes]));
            long samples = Record(programme, path, silence) * Channels;
            var job = new JobContext();
            double Microseconds()
            {
                // Processor time, so that the collector's threads count against the one core.
                var before = Environment.CpuUsage.TotalTime;
                using var recording = new Recording([path], new StatedSamples("cf32"), programme.Design.Settings, default);
                RecordingCutter.Cut(programme, recording, new Findings(job.Logger), job);
                return (Environment.CpuUsage.TotalTime - before).TotalMicroseconds;
            }

            double rate = samples / Enumerable.Range(0, 31).Select(_ => Microseconds()).ToList().Skip(20).Order().ElementAt(5);
            yield return new Figure($"{what}, summed over channels", $"{rate:F0} million samples/s", "20 million", rate >= 20);
        }

        string[] large = [$"receiveAntennas={Channels}", "elements=2048", "symbolsPerBlock=32", "radio.waveform.samplesPerSymbol=64"];
        var whole = new Programme(new Settings().With(large));
        Record(whole, path, (1L << 31) / (8 * Channels) - whole.Samples);
        double megabytes = Usage.Of(
                ["dotnet", Tool.TestbedPath, "waveform", "cut", path, "--format", "cf32", "--experiment", "ris", "--out", folder.PathTo("blocks.npz"), .. large.SelectMany(change => new[] { "--set", change })]).Megabytes;
        yield return new Figure($"peak memory of `waveform cut`, {new FileInfo(path).Length / 1e9:F2} GB with {whole.Training.BlockCount} blocks", $"{megabytes:F0} MB", "200 MB", megabytes < 200);
    }

    // The waveform over a Rayleigh channel, with a carrier offset and noise, after that many samples of noise alone.
    private static long Record(Programme programme, string path, long silence)
    {
        var (design, random) = (programme.Design, new SeededRandom(1));
        var scene = design.Model.DrawScene(design.Settings, design.Surface, random);
        float[] noise = [.. Enumerable.Range(0, 1 << 20).Select(_ => (float)(0.003 * random.Gaussian()))];
        using var file = File.Create(path);
        int antennas = programme.Waveform.TransmitAntennas, piece = -1 - programme.Probes.Length;
        foreach (var (at, sent) in programme.Pieces().Append((programme.Samples, [])))
        {
            for (long missing; (missing = (2 * Channels * (silence + at)) - (file.Position / sizeof(float))) > 0;)
            {
                file.Write(MemoryMarshal.AsBytes(noise.AsSpan(random.Next(noise.Length / 2), (int)Math.Min(missing, noise.Length / 2))));
            }

            var pattern = programme.Training.Pattern(Math.Clamp(piece++, 0, programme.Training.BlockCount - 1));
            var channel = scene.Channel(SurfaceResponse.Of(pattern, design.Surface.Table), 0).Scaled(0.15 / Math.Sqrt(design.Surface.Elements));
            float[] heard = new float[sent.Length / antennas * Channels];
            for (int n = 0, i = 0, start = random.Next(noise.Length); i < heard.Length; n++)
            {
                var carrier = Complex.FromPolarCoordinates(1, 0.01 * Math.Tau * (at + n) / programme.Waveform.Settings.SamplesPerSymbol);
                for (int m = 0; m < Channels; m++, i += 2)
                {
                    Complex sum = 0;
                    for (int l = 0; l < antennas; l++)
                    {
                        sum += channel[m, l] * new Complex(sent[2 * ((n * antennas) + l)], sent[(2 * ((n * antennas) + l)) + 1]);
                    }

                    sum *= carrier;
                    (heard[i], heard[i + 1]) = ((float)sum.Real + noise[(start + i) % noise.Length], (float)sum.Imaginary + noise[(start + i + 1) % noise.Length]);
                }
            }

            file.Write(MemoryMarshal.AsBytes(heard.AsSpan()));
        }

        return file.Length / (2 * Channels * sizeof(float));
    }
}
