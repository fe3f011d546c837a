using Testbed.Bench;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Signals;

namespace Testbed.Tests.Models;

/// <summary>The room before an emulated analyser of 11 points, and its truth over a band, judged without the optimiser's search.</summary>
internal sealed class BandRoom
{
    private readonly Func<int[], Complex[]> _channel;

    public BandRoom(long seed, double spanHz, bool servesBand, params string[] changes)
    {
        Settings = new Settings().WithExperiment("room").With(
            [$"seed={seed}", "radio.driver=scpi", "radio.scpi.points=11", $"radio.scpi.spanHz={spanHz}", $"optimize.bandHz={(servesBand ? spanHz : "null")}", .. changes]);
        var source = new TrialSource(Settings);
        var (scene, physics) = (source.Air(seed, source.Design.DrawSymbols(seed)).Scene, SurfaceRig.Physics(Settings.Surface, source.Surface, seed));
        double[] offsets = servesBand ? [.. Enumerable.Range(-5, 11).Select(i => i * spanHz / 10)] : [0];
        _channel = states => [.. scene.Sweep(physics(new SurfacePattern(states)), 0, -1, offsets).Select(h => h[0, 0] / Math.Sqrt(offsets.Length))];
        Elements = source.Surface.Elements;
    }

    public Settings Settings { get; }

    public int Elements { get; }

    public OptimizeResult Optimise(string folder) => new OptimizationJob().Start(Settings, new(folder), new JobContext());

    public double PowerDb(IEnumerable<int> states) => Decibels.FromPower(Vectors.Energy(_channel([.. states])));

    public double RandomDb()
    {
        var random = new SeededRandom(1);
        return Decibels.FromPower(Enumerable.Range(0, 200).Average(_ => Vectors.Energy(_channel(RandomStates(random)))));
    }

    /// <summary>The best that single flips reach from many random starts.</summary>
    public double OptimumDb()
    {
        var (random, flips) = (new SeededRandom(2), Flips());
        return Decibels.FromPower(Enumerable.Range(0, 200).Max(_ =>
        {
            int[] states = RandomStates(random);
            Complex[] channel = _channel(states);
            for (int n = 0, idle = 0; idle < Elements; n = (n + 1) % Elements, idle++)
            {
                if ((2 * (1 - (2 * states[n])) * Vectors.Inner(channel, flips[n]).Real) + Vectors.Energy(flips[n]) > 0)
                {
                    Vectors.AddScaled(1 - (2 * states[n]), flips[n], channel);
                    (states[n], idle) = (1 - states[n], 0);
                }
            }

            return Vectors.Energy(channel);
        }));
    }

    /// <summary>No pattern leaks less: this is the least for elements that could take any value between their two states.</summary>
    public double LeastLeakDb()
    {
        var (flips, channel, shares) = (Flips(), _channel(new int[Elements]), new double[Elements]);
        for (int step = 0; step < 5000 * Elements; step++)
        {
            int n = step % Elements;
            double share = Math.Clamp(shares[n] - (Vectors.Inner(flips[n], channel).Real / Vectors.Energy(flips[n])), 0, 1);
            Vectors.AddScaled(share - shares[n], flips[n], channel);
            shares[n] = share;
        }

        return Decibels.FromPower(Vectors.Energy(channel));
    }

    private Complex[][] Flips() => _channel(new int[Elements]) is var zero
        ? [.. Enumerable.Range(0, Elements).Select(n =>
            _channel([.. Enumerable.Range(0, Elements).Select(other => other == n ? 1 : 0)]).Zip(zero, Complex.Subtract).ToArray())]
        : [];

    private int[] RandomStates(SeededRandom random) => [.. Enumerable.Range(0, Elements).Select(_ => random.Next(2))];
}
