namespace Testbed.Simulation;

/// <summary>The simulator's truth about the air: a block arrives as (Direct + H·Θ·G)·x.</summary>
internal sealed record Scene
{
    /// <summary>The M×L path beside the surface, one a frame; the last holds for later frames.</summary>
    public IReadOnlyList<ComplexMatrix> Direct { get; init; } = [];

    /// <summary>From the surface to the receiver, M×N; null when no path meets the surface.</summary>
    public ComplexMatrix? H { get; init; }

    /// <summary>From the transmitter to the surface, N×L, one a frame; the last holds for later frames.</summary>
    public IReadOnlyList<ComplexMatrix> G { get; init; } = [];

    /// <summary>The noise of one sample, for models that state it in place of an SNR.</summary>
    public double NoiseVariance { get; init; }

    /// <summary>Further truth of the model, such as path angles.</summary>
    public ArraySet Parameters { get; init; } = new();

    public int ReceiveAntennas => H?.Rows ?? Direct[0].Rows;

    public int TransmitAntennas => (G.Count > 0 ? G[0] : Direct[0]).Columns;

    /// <summary>The M×L channel under one response of the surface.</summary>
    public ComplexMatrix Channel(SurfaceResponse response, int frame)
    {
        var channel = Direct.Count > 0 ? InFrame(Direct, frame).Copy() : new ComplexMatrix(ReceiveAntennas, TransmitAntennas);
        if (H is null)
        {
            return channel;
        }

        var g = InFrame(G, frame);
        int elements = H.Columns, stride = g.Columns;
        Span<Complex> leaving = elements <= 1024 ? stackalloc Complex[elements] : new Complex[elements];
        for (int l = 0; l < stride; l++)
        {
            for (int n = 0; n < elements; n++)
            {
                leaving[n] = response.Reflection[n] * g.Data[(n * stride) + l];
            }

            ReadOnlySpan<Complex> scattered = response.Scattering is { } blocks ? Scatter(blocks, leaving) : leaving;
            for (int m = 0; m < H.Rows; m++)
            {
                channel[m, l] += Vectors.Dot(H.Row(m), scattered);
            }
        }

        return channel;
    }

    /// <summary>One block without noise.</summary>
    public CapturedBlock Propagate(SurfaceResponse response, int frame, ComplexMatrix transmit) =>
        new(Channel(response, frame).Times(transmit), response.Combiner?.Times(InFrame(G, frame)).Times(transmit));

    private static ComplexMatrix InFrame(IReadOnlyList<ComplexMatrix> frames, int frame) => frames[Math.Min(frame, frames.Count - 1)];

    private static Complex[] Scatter(ComplexMatrix blocks, ReadOnlySpan<Complex> waves)
    {
        var scattered = new Complex[waves.Length];
        for (int n = 0; n < waves.Length; n++)
        {
            scattered[n] = Vectors.Dot(blocks.Row(n % blocks.Rows), waves[(n - (n % blocks.Columns))..]);
        }

        return scattered;
    }
}
