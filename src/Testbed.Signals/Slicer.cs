using System.Numerics;
using System.Runtime.InteropServices;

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
            var from = MemoryMarshal.Cast<Complex, Vector<double>>(soft);
            var to = MemoryMarshal.Cast<Complex, Vector<double>>(points[..soft.Length]);
            Vector<double> steps = new(step), perStep = new(1 / step), lowest = -outermost;
            for (int i = 0; i < from.Length; i++)
            {
                to[i] = Vector.ClampNative(Vector.Floor(from[i] * perStep) + half, lowest, outermost) * steps;
            }

            done = from.Length * (Vector<double>.Count / 2);
        }

        for (; done < soft.Length; done++)
        {
            points[done] = constellation.Decide(soft[done]);
        }
    }
}
