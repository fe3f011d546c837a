using System.Numerics.Tensors;

namespace Testbed.Simulation;

/// <summary>
/// Puts the simulated channel before a stream with one transmit channel for each receive antenna: each sample meets
/// the pattern that the board has latched when it is sent. It adds no noise to them; the stream behind it does.
/// </summary>
internal sealed class AirStream(ISampleStream stream, Air air, IEmulatedSurface surface, ImpairmentSettings impairments, double sampleRateHz) : ISampleStream, IStoredSchedule
{
    private const double EchoMargin = 1.5;
    private readonly RadioGains _gains = new(impairments, air);
    private readonly SeededRandom _random = air.Random.Fork("timer");
    private readonly double _gain = Headroom(air, impairments);
    private IStoredSchedule? _board;
    private int _stepsLeft, _stored;
    private double _nextStep, _period;

    public int Channels => stream.Channels;

    public string Identity => stream.Identity;

    public double PathGain => _gain * stream.PathGain;

    public long Latency => stream.Latency;

    public long MaxLatency => stream.MaxLatency;

    public long NextSent => stream.NextSent;

    public long Received => stream.Received;

    /// <summary>The gain at which no passive surface makes a received sample larger than the largest one sent.</summary>
    public static double Headroom(Air air, ImpairmentSettings impairments)
    {
        // Echoes that cancel at the carrier add up elsewhere in the band.
        var chains = new RadioGains(impairments, air).Chains;
        double loudest = air.EchoSeconds is { } seconds and > 0
            ? EchoMargin * Enumerable.Range(-4, 9).Max(i => Loudest(air.Scene.Room is null ? air.Scene.After(Room.Undisturbed, i / seconds) : air.Scene, chains))
            : Loudest(air.Scene, chains);
        return loudest > 0 ? 1 / loudest : 1;
    }

    private static double Loudest(Scene scene, IReadOnlyList<Complex> chains)
    {
        double Reflected(int m) => scene.H is null ? 0 : Math.Sqrt(Vectors.Energy(scene.H.Row(m))) * scene.G.Max(g => Math.Sqrt(g.Energy * g.Columns));
        double Direct(int m) => scene.Direct.Select(d => d.Row(m).ToArray().Sum(z => z.Magnitude)).DefaultIfEmpty().Max();
        return Enumerable.Range(0, scene.ReceiveAntennas).Max(m => chains[m].Magnitude * (Reflected(m) + Direct(m)));
    }

    public void Open(CancellationToken cancellation) => stream.Open(cancellation);

    // The board is read back or stepped over its wire, which may take longer than the samples can wait.
    public long Send(float[] samples, long? at, BlockRequest block) => stream.Paused(() => Propagate(samples, at, block));

    public void Read(long from, Span<float> samples) => stream.Read(from, samples);

    public void Release(long before) => stream.Release(before);

    public void Silence() => stream.Silence();

    public void Dispose() => stream.Dispose();

    // The board's timer cannot follow simulated time, so it is stepped by command as the samples pass.
    public IStoredSchedule InStep(IStoredSchedule board)
    {
        _board = board;
        return this;
    }

    void IStoredSchedule.Upload(IReadOnlyList<SurfacePattern> patterns, CancellationToken cancellation)
    {
        _board!.Upload(patterns, cancellation);
        _stored = patterns.Count;
    }

    void IStoredSchedule.Play(StepSource source, TimeSpan period, CancellationToken cancellation)
    {
        _board!.Play(source == StepSource.Timer ? StepSource.Command : source, period, cancellation);
        _period = period.TotalSeconds * sampleRateHz * (1 + (impairments.BoardClockPpm * 1e-6));
        _nextStep = NextSent - _random.Uniform(0, Latency) + _period;
        _stepsLeft = source == StepSource.Timer ? _stored - 1 : 0;
    }

    void IStoredSchedule.Advance(CancellationToken cancellation) => _board!.Advance(cancellation);

    int IStoredSchedule.Halt(CancellationToken cancellation)
    {
        _stepsLeft = 0;
        return _board!.Halt(cancellation);
    }

    private long Propagate(float[] samples, long? at, BlockRequest block)
    {
        int antennas = air.Scene.TransmitAntennas, count = samples.Length / (2 * antennas);
        var sent = ComplexMatrix.Create(antennas, count, (l, n) => new(samples[2 * ((n * antennas) + l)], samples[(2 * ((n * antennas) + l)) + 1]));
        var arrived = new ComplexMatrix(Channels, count);
        long start = at ?? NextSent;
        for (int from = 0, until; from < count; from = until)
        {
            for (; _stepsLeft > 0 && _nextStep <= start + from; _stepsLeft--, _nextStep += _period)
            {
                _board!.Advance(CancellationToken.None);
            }

            until = _stepsLeft > 0 ? (int)Math.Min(count, Math.Ceiling(_nextStep - start)) : count;
            Response(block).Apply(sent, arrived, from, until);
        }

        float[] heard = new float[2 * count * Channels];
        TensorPrimitives.ConvertChecked<double, float>(Vectors.Doubles(_gains.Apply(arrived.Scaled(_gain), block.Index).Transpose().Data.AsSpan()), heard);

        // An HRIS has a receiver of its own, whose blocks are ideal.
        if (block.Transmit.Columns > 0 && surface.Response() is { Combiner: not null } response)
        {
            surface.Sense(air.Hear(response, block.Index, block.Frame, block.Transmit).Sensed!);
        }

        return stream.Send(heard, at, block);
    }

    private ImpulseResponse Response(BlockRequest block) => air.EchoSeconds is { } seconds
        ? ImpulseResponse.Of(seconds * sampleRateHz, cycles =>
            air.Sweep(surface.Response(), block.Index, block.Frame, Array.ConvertAll(cycles, part => part * sampleRateHz)))
        : ImpulseResponse.Flat(air.Channel(surface.Response(), block.Index, block.Frame));
}
