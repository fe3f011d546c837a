namespace Testbed.Receivers;

/// <summary>Soft symbols moved to their nearest points. The leading pilot entries stay ones.</summary>
/// <param name="Points">The decided symbols, in the shape of the soft ones.</param>
/// <param name="Evm">The RMS distance moved by the data symbols; null when there are none.</param>
internal sealed record Decisions(ComplexArray Points, double? Evm)
{
    public static Decisions Of(ComplexArray soft, int pilots, Constellation constellation)
    {
        var points = new Complex[soft.Data.Length];
        double moved = 0;
        for (int i = 0; i < points.Length; i++)
        {
            points[i] = i < pilots ? 1 : constellation.Decide(soft.Data[i]);
            moved += i < pilots ? 0 : (soft.Data[i] - points[i]).Power();
        }

        return new(new ComplexArray(points, [.. soft.Shape]), points.Length > pilots ? Math.Sqrt(moved / (points.Length - pilots)) : null);
    }

    /// <summary>Adds the decisions on the arrays' X, whose first row is pilots, as <c>symbols</c>. Returns the EVM.</summary>
    public static double? AddTo(ArraySet arrays, Constellation? constellation)
    {
        if (constellation is null)
        {
            return null;
        }

        (arrays["symbols"], double? evm) = Of(arrays["X"], arrays["X"].Shape[1], constellation);
        return evm;
    }
}
