namespace Testbed.Numerics;

/// <summary>The best of the ends that a fit reaches from several starts, and how many of them agree with it.</summary>
internal sealed class Restarts<T>
{
    private T? _best;

    public T Best => _best ?? throw new InvalidOperationException("No start has been tried.");

    public double Cost { get; private set; } = double.PositiveInfinity;

    /// <summary>The starts that ended at the best cost, the best one included.</summary>
    public int Agreeing { get; private set; }

    /// <summary>Takes the end of one more start. Costs within <paramref name="margin"/> of each other agree.</summary>
    public void Offer(T end, double cost, double margin = 0)
    {
        bool first = Agreeing == 0, better = first || cost < Cost;
        Agreeing = !first && Math.Abs(cost - Cost) <= margin ? Agreeing + 1 : better ? 1 : Agreeing;
        (_best, Cost) = better ? (end, cost) : (_best, Cost);
    }
}
