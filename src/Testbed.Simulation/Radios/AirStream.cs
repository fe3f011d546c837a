namespace Testbed.Simulation;

/// <summary>
/// Puts the simulated channel before a stream with one transmit channel for each receive antenna: each sample meets
/// the pattern that the board has latched when it is sent. It adds no noise to them; the stream behind it does.
/// </summary>
internal sealed class AirStream(ISampleStream stream, Air air, IEmulatedSurface surface, ImpairmentSettings impairments, double sampleRateHz) : ISampleStream, IStoredSchedule
{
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
        var (scene, chains) = (air.Scene, new RadioGains(impairments, air).Chains);
        double Reflected(int m) => scene.H is null ? 0 : Math.Sqrt(Vectors.Energy(scene.H.Row(m))) * scene.G.Max(g => Math.Sqrt(g.Energy * g.Columns));
        double Direct(int m) => scene.Direct.Select(d => d.Row(m).ToArray().Sum(z => z.Magnitude)).DefaultIfEmpty().Max();
        double loudest = Enumerable.Range(0, scene.ReceiveAntennas).Max(m => chains[m].Magnitude * (Reflected(m) + Direct(m)));
        return loudest > 0 ? 1 / loudest : 1;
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
        float[] heard = new float[2 * count * Channels];
        long start = at ?? NextSent;
        ComplexMatrix? channel = null;
        for (int n = 0; n < count; n++)
        {
            for (; _stepsLeft > 0 && _nextStep <= start + n; _stepsLeft--, _nextStep += _period, channel = null)
            {
                _board!.Advance(CancellationToken.None);
            }

            channel ??= _gains.Apply(air.Channel(surface.Response(), block.Index, block.Frame).Scaled(_gain), block.Index);
            for (int m = 0; m < Channels; m++)
            {
                Complex sum = 0;
                for (int l = 0, i = 2 * n * antennas; l < antennas; l++, i += 2)
                {
                    sum += channel[m, l] * new Complex(samples[i], samples[i + 1]);
                }

                int to = 2 * ((n * Channels) + m);
                (heard[to], heard[to + 1]) = ((float)sum.Real, (float)sum.Imaginary);
            }
        }

        // An HRIS has a receiver of its own, whose blocks are ideal.
        if (block.Transmit.Columns > 0 && surface.Response() is { Combiner: not null } response)
        {
            surface.Sense(air.Hear(response, block.Index, block.Frame, block.Transmit).Sensed!);
        }

        return stream.Send(heard, at, block);
    }
}
