namespace Testbed.Receivers;

/// <summary>Which factors a step may move.</summary>
[Flags]
internal enum FreeFactors
{
    H = 1,

    /// <summary>G, and with it the static path.</summary>
    G = 2,
    Channels = H | G,
    Pilots = 4,
    Data = 8,
    Symbols = Pilots | Data,
    All = Channels | Symbols,
}

/// <summary>H, G, the static path and X as one vector: a point of the model, or a step from one. Elements run fastest.</summary>
internal sealed class RisFactors(RisShape shape)
{
    private readonly AlignedBuffer _values = new(SizeOf(shape));

    public Span<Complex> Values => _values.Span;

    public FactorView View => new(shape, Values);

    /// <summary>M×Stride.</summary>
    public Span<Complex> H => View.H;

    /// <summary>(I·L)×Stride.</summary>
    public Span<Complex> G => View.G;

    /// <summary>One value a row.</summary>
    public Span<Complex> Static => View.Static;

    /// <summary>T×L.</summary>
    public Span<Complex> X => View.X;

    public static int SizeOf(RisShape shape) => checked(((shape.Antennas + (shape.Frames * shape.Streams)) * shape.Stride) + shape.Rows + (shape.Symbols * shape.Streams));

    /// <summary>Writes the cascaded channel and the static path as rows of columns.</summary>
    public void Expand(Span<Complex> columns) => Expand(H, G, Static, columns, add: false);

    /// <summary>The first-order change of <see cref="Expand(Span{Complex})"/> under a step.</summary>
    public void Push(FactorView step, Span<Complex> columns)
    {
        Expand(step.H, G, step.Static, columns, add: false);
        Expand(H, step.G, step.Static, columns, add: true);
    }

    /// <summary>The adjoint of <see cref="Push"/>; it clears the step's X.</summary>
    public void Pull(ReadOnlySpan<Complex> columns, FactorView step)
    {
        int stride = shape.Stride, links = shape.Frames * shape.Streams;
        Span<Complex> h = H, g = G;
        step.X.Clear();
        for (int row = 0; row < shape.Rows; row++)
        {
            var (m, link) = Math.DivRem(row, links);
            var values = columns.Slice(row * stride, stride);
            Vectors.Multiply(values, g[(link * stride)..], step.H[(m * stride)..], conjugate: true, add: link > 0);
            Vectors.Multiply(values, h[(m * stride)..], step.G[(link * stride)..], conjugate: true, add: m > 0);
            step.Static[row] = values[shape.Elements];
        }
    }

    /// <summary>The diagonal of the normal equations for H, G and the static path.</summary>
    public void ChannelDiagonal(ComplexMatrix weights, FactorView diagonal)
    {
        int stride = shape.Stride, streams = shape.Streams, links = shape.Frames * streams;
        Span<Complex> h = H, g = G, forH = diagonal.H[..stride], forG = diagonal.G;
        forH.Clear();
        for (int link = 0; link < links; link++)
        {
            double energy = Symbols(link % streams).Energy;
            var weight = weights.Row(link % streams);
            for (int n = 0; n < stride; n++)
            {
                forH[n] += energy * weight[n].Real * g[(link * stride) + n].Power();
                forG[(link * stride) + n] = energy * weight[n].Real * new ColumnView(h, n, stride).Energy;
            }

            for (int row = link; row < shape.Rows; row += links)
            {
                diagonal.Static[row] = energy * weight[shape.Elements].Real;
            }
        }

        for (int m = 1; m < shape.Antennas; m++)
        {
            forH.CopyTo(diagonal.H[(m * stride)..]);
        }
    }

    /// <summary>x_l.</summary>
    public ColumnView Symbols(int stream) => new(X, stream, shape.Streams);

    /// <summary>One stream's part of the static path.</summary>
    public ColumnView StaticPath(int stream) => new(Static, stream, shape.Streams);

    public void ScaleChannel(int stream, Complex factor)
    {
        for (int link = stream; link < shape.Frames * shape.Streams; link += shape.Streams)
        {
            Vectors.Scale(G.Slice(link * shape.Stride, shape.Stride), factor);
        }

        StaticPath(stream).Scale(factor);
    }

    /// <summary>Gives each column of X unit norm, and one that has none the pilot alone; the channel is left as it is.</summary>
    public void NormalizeSymbols()
    {
        for (int l = 0; l < shape.Streams; l++)
        {
            if (Symbols(l).Energy is > 0 and var energy)
            {
                Symbols(l).Scale(1 / Math.Sqrt(energy));
            }
            else
            {
                X[l] = 1;
            }
        }
    }

    /// <summary>Moves each stream's scale between X and the channel so that the pilot is one.</summary>
    public void FixPilots()
    {
        for (int l = 0; l < shape.Streams; l++)
        {
            Complex pilot = X[l];
            if (pilot.Power() > 1e-200 * Symbols(l).Energy)
            {
                Symbols(l).Scale(1 / pilot);
                ScaleChannel(l, pilot);
            }

            X[l] = 1;
        }
    }

    /// <summary>Zero H, no static path and a random G: where alternating least squares starts.</summary>
    public void DrawChannel(SeededRandom random)
    {
        Values[..^X.Length].Clear();
        for (int n = 0; n < shape.Elements; n++)
        {
            for (int at = n; at < G.Length; at += shape.Stride)
            {
                G[at] = random.ComplexGaussian();
            }
        }
    }

    private void Expand(ReadOnlySpan<Complex> h, ReadOnlySpan<Complex> g, ReadOnlySpan<Complex> path, Span<Complex> columns, bool add)
    {
        int stride = shape.Stride, links = shape.Frames * shape.Streams;
        for (int m = 0, row = 0; m < shape.Antennas; m++)
        {
            for (int link = 0; link < links; link++, row++)
            {
                Vectors.Multiply(h.Slice(m * stride, stride), g[(link * stride)..], columns[(row * stride)..], add: add);
                columns[(row * stride) + shape.Elements] = path[row];
            }
        }
    }
}

/// <summary>The parts of a vector laid out as <see cref="RisFactors"/>.</summary>
internal readonly ref struct FactorView(RisShape shape, Span<Complex> values)
{
    private readonly Span<Complex> _values = values;
    private readonly int _g = shape.Antennas * shape.Stride, _static = (shape.Antennas + (shape.Frames * shape.Streams)) * shape.Stride, _rows = shape.Rows;

    public Span<Complex> H => _values[.._g];

    public Span<Complex> G => _values[_g.._static];

    public Span<Complex> Static => _values.Slice(_static, _rows);

    public Span<Complex> X => _values[(_static + _rows)..];
}
