using System.Numerics.Tensors;

namespace Testbed.Receivers;

/// <summary>A fit to readings under patterns of someone else's choice, which may repeat, or switch elements together.</summary>
/// <param name="Fit">The link.</param>
/// <param name="Patterns">The number of different patterns.</param>
/// <param name="HeldOut">The number of readings that judged the models.</param>
internal sealed record LogFit(LinkFit Fit, int Patterns, int HeldOut)
{
    private const int HeldOutEvery = 8, FewestPatterns = 4;

    /// <summary>The elements that the readings tell apart.</summary>
    public int FreeElements => Fit.Ties?.Free.Length ?? Fit.Link.Elements;

    /// <summary>The responses over frequency that the readings were reduced to; null where they were not.</summary>
    public int? PooledRank { get; init; }

    /// <summary>The fit to readings over frequency. What a first fit misses bounds their noise, which a filter across frequency then lowers.</summary>
    public static LogFit OverBand(LinkReadings readings, int points, IReadOnlyList<double>? frequenciesHz, CancellationToken cancellation)
    {
        var separate = Of(readings, cancellation);
        double noise = separate.Fit.HeldOutError / readings.Values.Columns;
        return PooledReadings.Of(readings.Values, points, frequenciesHz, noise) is { } pooled
            && Of(readings with { Values = pooled.Values }, cancellation) is var together && together.Fit.Unexplained < separate.Fit.Unexplained
            ? together with { PooledRank = pooled.Rank }
            : separate;
    }

    public static LogFit Of(LinkReadings readings, CancellationToken cancellation)
    {
        LinkFitting.RequireSize(readings.Count, readings.Surface);
        var (heldOut, patterns) = HoldOut(readings.Patterns);
        var ties = ElementTies.Of(readings.Patterns, readings.Surface.Table);
        if (patterns < FewestPatterns)
        {
            throw new BadInputException($"The readings hold only {patterns} different patterns.", "Read more patterns, best random ones.");
        }

        var fit = ties is { AnyTogether: true }
            ? Shared(new LinkFitting(Leaders(readings, ties), k => heldOut[k], onGrid: false, cancellation).Final(), ties, readings.Surface.Table)
            : new LinkFitting(readings, k => heldOut[k], onGrid: true, cancellation).WithCoupling().Final();
        return new(ties is null ? fit : WithoutGuesses(fit, ties), patterns, heldOut.Count(held => held));
    }

    // A repeat of a fitted pattern would show noise only, so whole patterns are held out. One of each eight is drawn, since
    // a fixed place in a counting order would hold an element still.
    private static (bool[] HeldOut, int Patterns) HoldOut(PatternStore patterns)
    {
        Dictionary<ulong, int> numbers = [];
        var random = new SeededRandom(0);
        int[] keys = [.. patterns[0].Select(_ => (int)random.NextBits())], others = [.. keys.Select(_ => (int)random.NextBits())];
        int[] order = [.. patterns.Select(states =>
        {
            ulong key = ((ulong)(uint)TensorPrimitives.Dot<int>(states, keys) << 32) | (uint)TensorPrimitives.Dot<int>(states, others);
            return numbers.TryAdd(key, numbers.Count) ? numbers.Count - 1 : numbers[key];
        })];
        int every = Math.Clamp(numbers.Count / 2, 1, HeldOutEvery);
        return (Array.ConvertAll(order, number => number % every == random.Fork("held", number / every).Next(every)), numbers.Count);
    }

    private static LinkReadings Leaders(LinkReadings readings, ElementTies ties)
    {
        int[] free = ties.Free;
        return readings with
        {
            Surface = new SurfaceInfo(1, free.Length, readings.Surface.Table),
            Patterns = new PatternStore(readings.Patterns.Select(states => Array.ConvertAll(free, n => states[n]))),
        };
    }

    // The elements of a group share its path equally.
    private static LinkFit Shared(LinkFit fit, ElementTies ties, StateTable table)
    {
        var (paths, centre) = (new ComplexMatrix(ties.Leaders.Length, fit.Link.Static.Length), LinkModel.Moments(table, 0).Centre);
        Complex[] direct = [.. fit.Link.Static];
        var groups = Enumerable.Range(0, paths.Rows).ToLookup(n => ties.Leaders[n]);
        foreach (var (place, leader) in ties.Free.Index())
        {
            foreach (int n in groups[leader])
            {
                Vectors.AddScaled((ties.Opposes(n) ? -1.0 : 1.0) / groups[leader].Count(), fit.Link.Paths.Row(place), paths.Row(n));
                Vectors.AddScaled(ties.Opposes(n) ? -2 * centre : 0, paths.Row(n), direct);
            }
        }

        return fit with { Link = fit.Link with { Static = direct, Paths = paths } };
    }

    // What a model says of an element that never changed is a guess, and belongs to the static path.
    private static LinkFit WithoutGuesses(LinkFit fit, ElementTies ties)
    {
        foreach (int n in fit.Coupling is null ? ties.Held : [])
        {
            Vectors.AddScaled(fit.Link.Table.Coefficient(n, ties.First[n]), fit.Link.Paths.Row(n), fit.Link.Static);
            fit.Link.Paths.Row(n).Clear();
        }

        return fit with { Ties = ties };
    }
}
