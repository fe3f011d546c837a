using Testbed.Numerics;

namespace Testbed.Receivers;

/// <summary>The workspace's channel in the layout of the files, and sums over it.</summary>
internal static class RisArrays
{
    public static ArraySet Of(RisProblem problem, RisWorkspace work, bool rankOne)
    {
        var shape = work.Shape;
        int antennas = shape.Antennas, elements = shape.Elements, streams = shape.Streams, links = shape.Frames * streams;
        ComplexArray Framed(Complex[] data, params ReadOnlySpan<int> dimensions) => new(data, problem.Framed ? [.. dimensions, shape.Frames] : [.. dimensions]);
        var arrays = new ArraySet();
        if (rankOne)
        {
            Complex[] h = GC.AllocateUninitializedArray<Complex>(antennas * elements), g = GC.AllocateUninitializedArray<Complex>(elements * links);
            for (int m = 0; m < antennas; m++)
            {
                work.Factors.H.Slice(m * shape.Stride, elements).CopyTo(h.AsSpan(m * elements));
            }

            Interleave(shape, work.Factors.G, shape.Stride, elements, g);
            arrays["H"] = new ComplexArray(h, antennas, elements);
            arrays["G"] = Framed(g, elements, streams);
        }

        Complex[] cascaded = GC.AllocateUninitializedArray<Complex>(antennas * elements * links);
        for (int m = 0; m < antennas; m++)
        {
            Interleave(shape, work.Columns[(m * links * shape.Stride)..], shape.Stride, elements, cascaded.AsSpan(m * elements * links));
        }

        arrays["cascaded"] = Framed(cascaded, antennas, elements, streams);
        if (problem.HasStatic)
        {
            Complex[] rows = StaticPath(work), path = new Complex[rows.Length];
            for (int m = 0; m < antennas; m++)
            {
                Interleave(shape, rows.AsSpan(m * links), 1, 1, path.AsSpan(m * links));
            }

            arrays["Hd"] = Framed(path, antennas, streams);
        }

        return arrays;
    }

    /// <summary>Hd, one value a row: the static column less the means that were moved into it.</summary>
    public static Complex[] StaticPath(RisWorkspace work)
    {
        var path = new Complex[work.Shape.Rows];
        for (int row = 0; row < path.Length; row++)
        {
            var columns = work.Columns[(row * work.Shape.Stride)..];
            path[row] = columns[work.Shape.Elements] - Vectors.Dot(work.Schedule.Means, columns);
        }

        return path;
    }

    /// <summary>The energy of the cascaded channel from each transmit antenna.</summary>
    public static double[] StreamEnergies(RisWorkspace work)
    {
        var shape = work.Shape;
        double[] energies = new double[shape.Streams];
        for (int row = 0; row < shape.Rows; row++)
        {
            energies[row % shape.Streams] += Vectors.Energy(work.Columns.Slice(row * shape.Stride, shape.Elements));
        }

        return energies;
    }

    public static double ElementEnergy(RisWorkspace work, int element)
    {
        var columns = work.Columns;
        double energy = 0;
        for (int at = element; at < columns.Length; at += work.Shape.Stride)
        {
            energy += columns[at].Power();
        }

        return energy;
    }

    // From [I, L, count] to [count, L, I].
    private static void Interleave(RisShape shape, ReadOnlySpan<Complex> rows, int stride, int count, Span<Complex> into)
    {
        int links = shape.Frames * shape.Streams;
        for (int link = 0; link < links; link++)
        {
            int at = (link % shape.Streams * shape.Frames) + (link / shape.Streams);
            foreach (ref readonly var value in rows.Slice(link * stride, count))
            {
                into[at] = value;
                at += links;
            }
        }
    }
}
