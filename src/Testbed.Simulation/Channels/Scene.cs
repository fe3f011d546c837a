namespace Testbed.Simulation;

/// <summary>The simulator's truth about the air: a block arrives as (Direct + H·Θ·G)·x, unless there is a room.</summary>
internal sealed record Scene
{
    // What a sweep over frequency sees of a channel that has no delays of its own.
    private const double SurfaceDelaySeconds = 20e-9, DirectDelaySeconds = 12e-9;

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

    /// <summary>What the waves really do. The matrices above are then only its linear part, still and at the carrier.</summary>
    public Room? Room { get; init; }

    /// <summary>The paths [M,N,L] of a channel that is known only by them. H and G are then the nearest factors, for its scale.</summary>
    public ComplexArray? Cascaded { get; init; }

    /// <summary>The scene at each offset from the carrier, where a file or taps state it.</summary>
    public Func<double, Scene>? AtOffset { get; init; }

    public int ReceiveAntennas => H?.Rows ?? Direct[0].Rows;

    public int TransmitAntennas => (G.Count > 0 ? G[0] : Direct[0]).Columns;

    /// <summary>Whether the elements are joined in groups, whose matrix stands between them and H.</summary>
    public bool Connected { get; init; }

    /// <summary>The scene of a room, with that many frames listed.</summary>
    public static Scene Of(Room room, int frames, bool connected) =>
        new Scene { Room = room, Connected = connected }.LinearPart(room, frames, Room.Undisturbed, 0);

    /// <summary>The linear truth that lasts after a reading, at an offset from the carrier. It is for metrics, not for waves.</summary>
    public Scene After(long reading, double offsetHz = 0) => Room is { } room ? LinearPart(room, G.Count, reading, offsetHz)
        : offsetHz == 0 ? this
        : AtOffset is { } stated ? stated(offsetHz)
        : this with { H = H?.Scaled(Turn(offsetHz, direct: false)), Direct = [.. Direct.Select(path => path.Scaled(Turn(offsetHz, direct: true)))] };

    /// <summary>The M×L channel under one response of the surface, during the reading with that number.</summary>
    public ComplexMatrix Channel(SurfaceResponse response, int frame, long reading = Room.Undisturbed) =>
        Room is null ? Linear(response, frame) : Through(Room.At(frame, reading), response).Channel;

    /// <summary>The same at each of some offsets from the carrier. Equal offsets may share a matrix.</summary>
    public ComplexMatrix[] Sweep(SurfaceResponse response, int frame, long reading, double[] offsetsHz)
    {
        if (Room is not null)
        {
            var channels = offsetsHz.Distinct().ToDictionary(hz => hz, hz => Through(Room.At(frame, reading, hz), response).Channel);
            return Array.ConvertAll(offsetsHz, hz => channels[hz]);
        }

        if (AtOffset is not null)
        {
            return Array.ConvertAll(offsetsHz, hz => AtOffset(hz).Linear(response, frame));
        }

        var reflected = (this with { Direct = [] }).Linear(response, frame);
        var direct = Linear(response, frame).Minus(reflected);
        return Array.ConvertAll(offsetsHz, hz =>
        {
            Complex over = Turn(hz, direct: false), beside = Turn(hz, direct: true);
            return ComplexMatrix.Create(direct.Rows, direct.Columns, (m, l) => (reflected[m, l] * over) + (direct[m, l] * beside));
        });
    }

    /// <summary>One block without noise.</summary>
    public CapturedBlock Propagate(SurfaceResponse response, int frame, ComplexMatrix transmit, long reading = Room.Undisturbed)
    {
        if (Room is null)
        {
            return new(Linear(response, frame).Times(transmit), response.Combiner?.Times(InFrame(G, frame)).Times(transmit));
        }

        var (channel, arriving) = Through(Room.At(frame, reading), response);
        return new(channel.Times(transmit), response.Combiner?.Times(arriving).Times(transmit));
    }

    /// <summary>A block on each subcarrier, one under the other. They send one L×T signal, or a group of rows each.</summary>
    public CapturedBlock Propagate(SurfaceResponse response, int frame, ComplexMatrix transmit, long reading, double[]? subcarriersHz)
    {
        if (subcarriersHz is null)
        {
            return Propagate(response, frame, transmit, reading);
        }

        CapturedBlock[] blocks = [.. subcarriersHz.Select((hz, f) =>
        {
            var own = transmit.RowGroup(f, transmit.Rows / TransmitAntennas);
            if (Room is null)
            {
                var flat = After(reading, hz);
                return (Direct.Count == flat.Direct.Count ? flat : flat with { Direct = [] }).Propagate(response, frame, own);
            }

            var (channel, arriving) = Through(Room.At(frame, reading, hz), response);
            return new CapturedBlock(channel.Times(own), response.Combiner?.Times(arriving).Times(own));
        })];
        return new(Array.ConvertAll(blocks, block => block.Received).Stacked(), blocks[0].Sensed is null ? null : Array.ConvertAll(blocks, block => block.Sensed!).Stacked());
    }

    private static Complex Turn(double offsetHz, bool direct) =>
        Complex.FromPolarCoordinates(1, -Math.Tau * offsetHz * (direct ? DirectDelaySeconds : SurfaceDelaySeconds));

    private Scene LinearPart(Room room, int frames, long reading, double offsetHz)
    {
        RoomNetwork[] networks = [.. Enumerable.Range(0, frames).Select(frame => room.Still(frame, reading, offsetHz))];
        var (_, h, _, _, resonances) = networks[0];
        ComplexMatrix Incoming(ComplexMatrix g) =>
            Connected ? ComplexMatrix.Create(g.Rows, g.Columns, (n, l) => g[n, l] * resonances[n].Slope) : g;
        return this with
        {
            Direct = [.. networks.Select(network => network.Direct)],
            H = Connected ? h : ComplexMatrix.Create(h.Rows, h.Columns, (m, n) => h[m, n] * resonances[n].Slope),
            G = [.. networks.Select(network => Incoming(network.G))],
        };
    }

    private (ComplexMatrix Channel, ComplexMatrix Arriving) Through(RoomNetwork network, SurfaceResponse response)
    {
        var (reflected, arriving) = network.Solve(response);
        return (Direct.Count > 0 ? reflected.Plus(network.Direct) : reflected, arriving);
    }

    private ComplexMatrix Linear(SurfaceResponse response, int frame)
    {
        var channel = Direct.Count > 0 ? InFrame(Direct, frame).Copy() : new ComplexMatrix(ReceiveAntennas, TransmitAntennas);
        if (H is null)
        {
            return channel;
        }

        if (Cascaded is { } paths)
        {
            var rows = paths.AsMatrix(2);
            for (int row = 0; row < rows.Rows; row++)
            {
                Vectors.AddScaled(response.Reflection[row % H.Columns], rows.Row(row), channel.Row(row / H.Columns));
            }

            return channel;
        }

        var g = InFrame(G, frame);
        int elements = H.Columns, stride = g.Columns;
        Span<Complex> leaving = elements <= 1024 ? stackalloc Complex[elements] : new Complex[elements];
        for (int l = 0; l < stride; l++)
        {
            Transposition.Gather(g.Data.AsSpan(l), 1, stride, leaving, 1, elements);
            Vectors.Multiply(leaving, response.Reflection, leaving);
            ReadOnlySpan<Complex> scattered = response.Scattering is { } blocks ? Scatter(blocks, leaving) : leaving;
            for (int m = 0; m < H.Rows; m++)
            {
                channel[m, l] += Vectors.Dot(H.Row(m), scattered);
            }
        }

        return channel;
    }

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
