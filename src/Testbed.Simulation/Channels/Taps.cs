using System.Collections.Concurrent;

namespace Testbed.Simulation;

/// <summary>
/// A channel with delay spread: each of H, G and the direct path is a sum of independent draws, which arrive after delays of
/// their own that lie on no grid. Their powers add up to that of one draw. Thread-safe.
/// </summary>
internal sealed class Taps
{
    // Matrices are kept up to this many entries (64 MB).
    private const long MostKeptEntries = 1 << 22;
    private readonly ConcurrentDictionary<double, Scene> _kept = [];
    private readonly IReadOnlyList<Scene> _draws;
    private readonly (double Seconds, double Amplitude)[] _outgoing, _incoming, _beside;

    private Taps(ChannelSettings settings, IReadOnlyList<Scene> draws, SeededRandom random)
    {
        (double, double)[] Profile(string link)
        {
            var own = random.Fork(link);
            double[] delaysNs = [.. draws.Select(_ => own.Uniform(0, settings.MaxDelayNs))];
            double first = delaysNs.Min();
            double[] powers = Array.ConvertAll(delaysNs, ns => Math.Exp((first - ns) / settings.DecayNs ?? 0));
            double whole = powers.Sum();
            return [.. delaysNs.Zip(powers, (ns, power) => (ns * 1e-9, Math.Sqrt(power / whole)))];
        }

        (_draws, _outgoing, _incoming, _beside) = (draws, Profile("H"), Profile("G"), Profile("Hd"));
    }

    /// <summary>The scene of the settings' taps, each of which is a flat scene that <paramref name="draw"/> gives.</summary>
    public static Scene Draw(ChannelSettings settings, SeededRandom random, Func<SeededRandom, Scene> draw)
    {
        if (settings.Taps == 1)
        {
            return draw(random);
        }

        Scene[] draws = [.. Enumerable.Range(0, settings.Taps).Select(tap => draw(random.Fork("tap", tap)))];
        if (settings.Path is not null || draws[0] is not { H: not null, Room: null, Parameters.Names: [] })
        {
            throw new BadInputException("This channel cannot be spread over taps.", "Leave channel.taps at 1, or use a rayleigh or geometric channel and the model ris, bd-ris or hris.");
        }

        var taps = new Taps(settings, draws, random.Fork("delays"));
        return taps.At(0) with { AtOffset = taps.At };
    }

    private Scene At(double offsetHz)
    {
        var first = _draws[0];
        if (_kept.Count * (first.H!.Data.Length + first.G.Sum(g => (long)g.Data.Length)) > MostKeptEntries)
        {
            _kept.Clear();
        }

        return _kept.GetOrAdd(offsetHz, hz => first with
        {
            H = Sum(draw => draw.H!, _outgoing, hz),
            G = [.. first.G.Select((_, frame) => Sum(draw => draw.G[frame], _incoming, hz))],
            Direct = [.. first.Direct.Select((_, frame) => Sum(draw => draw.Direct[frame], _beside, hz))],
        });
    }

    private ComplexMatrix Sum(Func<Scene, ComplexMatrix> link, (double Seconds, double Amplitude)[] profile, double offsetHz)
    {
        var sum = new ComplexMatrix(link(_draws[0]).Rows, link(_draws[0]).Columns);
        foreach (var (draw, (seconds, amplitude)) in _draws.Zip(profile))
        {
            Vectors.AddScaled(Complex.FromPolarCoordinates(amplitude, -Math.Tau * offsetHz * seconds), link(draw).Data, sum.Data);
        }

        return sum;
    }
}
