namespace Testbed.Simulation;

/// <summary>A fixed error in each receive chain, and a common gain that walks. The walk is seeded by the block's index, like the noise.</summary>
internal sealed class RadioGains(ImpairmentSettings settings, Air air)
{
    // Any block can be asked for first, so the walk is a Brownian bridge, halved this many times.
    private const int Levels = 40;

    /// <summary>The gain of each receive chain.</summary>
    public IReadOnlyList<Complex> Chains { get; } = [.. Enumerable.Range(0, air.Scene.ReceiveAntennas).Select(m => air.Random.Fork("chain", m).ComplexGaussian(2))
        .Select(draw => Phases.FromDegrees(draw.Imaginary * settings.ChainPhaseDeg, Decibels.ToAmplitude(draw.Real * settings.ChainGainDb)))];

    public static bool AreIdeal(ImpairmentSettings settings) => settings is { PhaseWalkDeg: 0, GainWalkDb: 0, ChainGainDb: 0, ChainPhaseDeg: 0 };

    /// <summary>Scales <paramref name="heard"/> in place; it has M rows for each subcarrier.</summary>
    public ComplexMatrix Apply(ComplexMatrix heard, long block)
    {
        Complex walk = Walk(block);
        for (int m = 0; m < heard.Rows; m++)
        {
            Vectors.Scale(heard.Row(m), walk * Chains[m % Chains.Count]);
        }

        return heard;
    }

    private Complex Walk(long block)
    {
        if (settings is { PhaseWalkDeg: 0, GainWalkDb: 0 })
        {
            return 1;
        }

        // The real and imaginary parts are two independent walks with steps of unit variance.
        long low = 0, span = 1L << Levels, index = block & (span - 1);
        Complex left = 0, right = air.Random.Fork("walk").ComplexGaussian(2.0 * span);
        for (; span > 1; span /= 2)
        {
            long middle = low + (span / 2);
            Complex value = ((left + right) / 2) + air.Random.Fork("walk", middle).ComplexGaussian(span / 2.0);
            (low, left, right) = index >= middle ? (middle, value, right) : (low, left, value);
        }

        return Complex.FromPolarCoordinates(Decibels.ToAmplitude(Math.Clamp(left.Real * settings.GainWalkDb, -60, 60)), double.DegreesToRadians(left.Imaginary * settings.PhaseWalkDeg));
    }
}

/// <summary>A radio with ideal blocks whose gains are not.</summary>
internal sealed class ImpairedRadio(IRadio radio, RadioGains gains) : IRadio
{
    public RadioInfo Open(CancellationToken cancellation) => radio.Open(cancellation);

    public ComplexMatrix Capture(BlockRequest request, CancellationToken cancellation) => gains.Apply(radio.Capture(request, cancellation), request.Index);

    public void StopTransmitting() => radio.StopTransmitting();

    public T? Find<T>()
        where T : class => radio.Find<T>();

    public void Dispose() => radio.Dispose();
}
