using System.Numerics;
using Testbed.Numerics;

namespace Testbed.Signals;

/// <summary>Decides many symbols at once.</summary>
internal static class Slicer
{
    /// <summary>The number of levels on each axis of a QAM alphabet; null for PSK.</summary>
    public static int? QamSide(this Constellation constellation) =>
        constellation.Name.EndsWith("qam", StringComparison.Ordinal) ? (int)Math.Round(Math.Sqrt(constellation.Points.Count)) : null;

    /// <summary>Writes the nearest point of each soft symbol.</summary>
    public static void DecideAll(this Constellation constellation, ReadOnlySpan<Complex> soft, Span<Complex> points)
    {
        int done = 0;
        if (constellation.QamSide() is { } side)
        {
            double step = Math.Sqrt(6.0 / ((side * side) - 1));
            Vector<double> half = new(0.5), outermost = new((side - 1) / 2.0);
            for (; done + (Vector<double>.Count / 2) <= soft.Length; done += Vector<double>.Count / 2)
            {
                var level = Vector.Floor(new Vector<double>(Vectors.Doubles(soft[done..])) * (1 / step)) + half;
                (Vector.ClampNative(level, -outermost, outermost) * step).CopyTo(Vectors.Doubles(points[done..]));
            }
        }

        for (; done < soft.Length; done++)
        {
            points[done] = constellation.Decide(soft[done]);
        }
    }
}
