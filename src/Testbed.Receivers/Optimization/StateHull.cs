namespace Testbed.Receivers;

/// <summary>The convex hull of one element's coefficients. No other state can reach farthest in any direction.</summary>
/// <param name="States">The corners, anticlockwise.</param>
/// <param name="Corners">Their coefficients.</param>
/// <param name="Handovers">The direction, rising within [0, 2π], at which each corner gives way to the next; empty for one corner.</param>
internal sealed record StateHull(int[] States, Complex[] Corners, double[] Handovers)
{
    /// <summary>Andrew's monotone chain.</summary>
    public static StateHull Of(StateTable table, int element, bool withOff)
    {
        var points = new Point[table.States + (withOff ? 1 : 0)];
        for (int i = 0; i < points.Length; i++)
        {
            int state = i < table.States ? i : SurfacePattern.Off;
            points[i] = new(table.Coefficient(element, state), state);
        }

        points.AsSpan().Sort();
        Span<Point> chain = points.Length <= 32 ? stackalloc Point[2 * points.Length] : new Point[2 * points.Length];
        int distinct = 1, count = 0;
        for (int i = 1; i < points.Length; i++)
        {
            if (points[i].Value != points[distinct - 1].Value)
            {
                points[distinct++] = points[i];
            }
        }

        if (distinct == 1)
        {
            return new([points[0].State], [points[0].Value], []);
        }

        for (int i = 0, floor = 2; i < (2 * distinct) - 1; i++)
        {
            var next = points[i < distinct ? i : (2 * distinct) - 2 - i];
            floor = i == distinct ? count + 1 : floor;
            while (count >= floor && !TurnsLeft(chain[count - 2].Value, chain[count - 1].Value, next.Value))
            {
                count--;
            }

            chain[count++] = next;
        }

        return FromClosedChain(chain[..count]);
    }

    // The chain starts at the leftmost point, so its outward normals rise from −π to π; they are stored from 0 on.
    private static StateHull FromClosedChain(ReadOnlySpan<Point> chain)
    {
        int corners = chain.Length - 1, first = 0;
        Span<double> normals = corners <= 64 ? stackalloc double[corners] : new double[corners];
        for (int i = 0; i < corners; i++)
        {
            var edge = chain[i + 1].Value - chain[i].Value;
            normals[i] = Math.Max(edge.Real == 0 ? (edge.Imaginary > 0 ? 0 : Math.PI) : Math.Atan2(-edge.Real, edge.Imaginary), i > 0 ? normals[i - 1] : -Math.PI);
            first += normals[i] < 0 ? 1 : 0;
        }

        var hull = new StateHull(new int[corners], new Complex[corners], new double[corners]);
        for (int i = 0; i < corners; i++)
        {
            int from = (first + i) % corners;
            (hull.States[i], hull.Corners[i], hull.Handovers[i]) = (chain[from].State, chain[from].Value, normals[from] + (from < first ? Math.Tau : 0));
        }

        return hull;
    }

    private static bool TurnsLeft(Complex a, Complex b, Complex c) => (b.Real - a.Real) * (c.Imaginary - a.Imaginary) > (b.Imaginary - a.Imaginary) * (c.Real - a.Real);

    private readonly record struct Point(Complex Value, int State) : IComparable<Point>
    {
        // Of equal coefficients the lowest state comes first, and off comes last.
        public int CompareTo(Point other) => Value.Real != other.Value.Real ? Value.Real.CompareTo(other.Value.Real)
            : Value.Imaginary != other.Value.Imaginary ? Value.Imaginary.CompareTo(other.Value.Imaginary)
            : ((uint)State).CompareTo((uint)other.State);
    }
}
