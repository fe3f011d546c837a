namespace Testbed.Receivers;

/// <summary>The weight of each side in a joint fit: its inverse noise variance.</summary>
internal readonly record struct SideWeights(double Sensed, double Reflected)
{
    public double Sum((double Sensed, double Reflected) sides) => (Sensed * sides.Sensed) + (Reflected * sides.Reflected);

    public void Sum(ReadOnlySpan<Complex> sensed, ReadOnlySpan<Complex> reflected, Span<Complex> into)
    {
        for (int i = 0; i < into.Length; i++)
        {
            into[i] = (Sensed * sensed[i]) + (Reflected * reflected[i]);
        }
    }
}
