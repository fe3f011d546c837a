namespace Testbed.Receivers;

/// <summary>
/// The workspace's channel in the layout of the files, and sums over it. A rank-one fit is read from its factors, which
/// stay in the cache where their product would not.
/// </summary>
/// <param name="work">The workspace.</param>
/// <param name="rankOne">Whether the channel is in its factors, and not in its columns.</param>
internal readonly struct FittedChannel(RisWorkspace work, bool rankOne)
{
    private RisShape Shape => work.Shape;

    private int Links => Shape.Frames * Shape.Streams;

    public ArraySet Arrays(RisProblem problem)
    {
        int antennas = Shape.Antennas, elements = Shape.Elements, streams = Shape.Streams, frames = Shape.Frames, stride = Shape.Stride, links = Links;
        ComplexArray Framed(Complex[] data, params ReadOnlySpan<int> dimensions) => new(data, problem.Framed ? [.. dimensions, frames] : [.. dimensions]);
        var arrays = new ArraySet();
        Complex[] cascaded = problem.Output("cascaded", antennas * elements * links);
        if (rankOne)
        {
            Complex[] h = problem.Output("H", antennas * elements), g = problem.Output("G", elements * links);
            Interleave(work.Factors.G, stride, elements, g);
            for (int m = 0; m < antennas; m++)
            {
                var row = work.Factors.H.Slice(m * stride, elements);
                row.CopyTo(h.AsSpan(m * elements));
                OuterProducts.ScaleRows(row, g, cascaded.AsSpan(m * g.Length));
            }

            arrays["H"] = new ComplexArray(h, antennas, elements);
            arrays["G"] = Framed(g, elements, streams);
        }
        else
        {
            for (int m = 0; m < antennas; m++)
            {
                Interleave(work.Columns[(m * links * stride)..], stride, elements, cascaded.AsSpan(m * elements * links));
            }
        }

        arrays["cascaded"] = Framed(cascaded, antennas, elements, streams);
        if (problem.HasStatic)
        {
            Complex[] rows = StaticPath(), path = new Complex[rows.Length];
            for (int m = 0; m < antennas; m++)
            {
                Interleave(rows.AsSpan(m * links), 1, 1, path.AsSpan(m * links));
            }

            arrays["Hd"] = Framed(path, antennas, streams);
        }

        return arrays;
    }

    /// <summary>Hd, one value a row: the static column less the means that were moved into it.</summary>
    public Complex[] StaticPath()
    {
        if (rankOne)
        {
            work.Factors.Expand(work.Columns);
        }

        var path = new Complex[Shape.Rows];
        for (int row = 0; row < path.Length; row++)
        {
            var columns = work.Columns[(row * Shape.Stride)..];
            path[row] = columns[Shape.Elements] - Vectors.Dot(work.Schedule.Means, columns);
        }

        return path;
    }

    /// <summary>The energy of the cascaded channel from each transmit antenna, and over each element.</summary>
    public (double[] Streams, double[] Elements) Energies()
    {
        var (rows, elements) = rankOne ? ColumnWise.ProductEnergies(work.Factors.H, work.Factors.G, Shape.Stride, Shape.Elements) : ColumnEnergies();
        double[] streams = new double[Shape.Streams];
        for (int row = 0; row < rows.Length; row++)
        {
            streams[row % streams.Length] += rows[row];
        }

        return (streams, elements);
    }

    /// <summary>The energy of the cascaded channel at each receive antenna.</summary>
    public double[] AntennaEnergies() => rankOne
        ? ColumnWise.ProductEnergies(work.Factors.G, work.Factors.H, Shape.Stride, Shape.Elements).ByRow
        : [.. ColumnEnergies().ByRow.Chunk(Links).Select(antenna => antenna.Sum())];

    private (double[] ByRow, double[] ByColumn) ColumnEnergies() =>
        ColumnWise.ProductEnergies([.. Enumerable.Repeat(Complex.One, Shape.Stride)], work.Columns, Shape.Stride, Shape.Elements);

    // From [I, L, count] to [count, L, I].
    private void Interleave(ReadOnlySpan<Complex> rows, int stride, int count, Span<Complex> into)
    {
        for (int link = 0, links = Links; link < links; link++)
        {
            int at = (link % Shape.Streams * Shape.Frames) + (link / Shape.Streams);
            foreach (ref readonly var value in rows.Slice(link * stride, count))
            {
                into[at] = value;
                at += links;
            }
        }
    }
}
