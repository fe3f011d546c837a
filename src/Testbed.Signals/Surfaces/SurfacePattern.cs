namespace Testbed.Signals;

/// <summary>Everything that a surface holds during one block.</summary>
/// <param name="States">For each element in reading order, an index into the state table, or <see cref="Off"/>.</param>
public sealed record SurfacePattern(int[] States)
{
    /// <summary>An element that absorbs, or a combiner input that is not connected.</summary>
    public const int Off = -1;

    /// <summary>The number of evenly spaced phases of a combiner input.</summary>
    public const int CombinerPhases = 65536;

    /// <summary>The number of steps from no reflection to full reflection.</summary>
    public const int PowerSplitSteps = 10000;

    /// <summary>The number of steps in one unit of a scattering entry's real or imaginary part.</summary>
    public const int ScatteringSteps = 1 << 30;

    /// <summary>
    /// BD-RIS: one group×group block for all groups, or an N×group stack with one for each; the surface
    /// applies blockdiag(Scattering)·diag(states). Null is a diagonal surface. Rounded as boards carry it.
    /// </summary>
    public ComplexMatrix? Scattering
    {
        get;
        init => field = value is null ? null : new(value.Rows, value.Columns, Array.ConvertAll(value.Data, z => new Complex(Round(z.Real, ScatteringSteps), Round(z.Imaginary, ScatteringSteps))));
    }

    /// <summary>HRIS: the phase index from element n to chain c at [c·N + n], or <see cref="Off"/>. Null senses nothing.</summary>
    public int[]? Combiner { get; init; }

    /// <summary>HRIS: the share ρ of the power that is reflected. Rounded as boards carry it.</summary>
    public double PowerSplit { get; init => field = Round(value, PowerSplitSteps); } = 1;

    /// <summary>Every element in one state.</summary>
    public static SurfacePattern Filled(int elements, int state) => new([.. Enumerable.Repeat(state, elements)]);

    /// <summary>Whether both patterns hold the same values.</summary>
    public bool Equals(SurfacePattern? other) =>
        other is not null
        && States.AsSpan().SequenceEqual(other.States)
        && Combiner.AsSpan().SequenceEqual(other.Combiner)
        && (Scattering?.Data).AsSpan().SequenceEqual(other.Scattering?.Data)
        && PowerSplit == other.PowerSplit;

    /// <inheritdoc/>
    public override int GetHashCode() => States.Aggregate(States.Length, HashCode.Combine);

    private static double Round(double value, int steps) => Math.Round(value * steps) / steps;
}
