using System.Numerics.Tensors;

namespace Testbed.Receivers;

/// <summary>
/// A stage seen through a channel Q that lacks one path t·rᵀ. Outside the span of Q's rows only that path is left,
/// which gives its waveform z ∝ X·t. Zero forcing then gives X + z·aᵀ, and the alphabet settles each user's a.
/// </summary>
internal sealed class NewPath
{
    private const int DecisionSteps = 8, SearchOrder = 1024;
    private readonly double _noise, _waveEnergy;
    private readonly MatrixPool _pool;
    private readonly int _freeAntennas;

    // Each user's variance in ZeroForced under unit noise.
    private readonly double[] _gains;

    /// <param name="received">The stage.</param>
    /// <param name="detector">Zero forcing with Q.</param>
    /// <param name="channelVariances">The variance of each user's entries of Q, under unit noise.</param>
    /// <param name="pool">Holds the symbol matrices.</param>
    /// <param name="knownNoise">The noise variance to assume where the stage has no freedom left to show it.</param>
    public NewPath(StageSamples received, LinearDetector detector, double[] channelVariances, MatrixPool pool, double knownNoise = 0)
    {
        _pool = pool;
        (ZeroForced, double[] left) = detector.Detect(received, pool);
        int users = ZeroForced.Columns, loudest = Math.Max(0, TensorPrimitives.IndexOfMax<double>(left));
        Complex[] WaveAlong(ReadOnlySpan<Complex> sample, ReadOnlySpan<Complex> symbols)
        {
            var direction = detector.Outside(sample, symbols);
            MatrixVector.Normalise(direction);
            return received.Correlate(direction);
        }

        // The loudest sample shows a strong path well enough; a weak one takes a step of the power method.
        double outside = TensorPrimitives.Sum<double>(left);
        Waveform = WaveAlong(received.Row(loudest), ZeroForced.Row(loudest));
        if (Vectors.Energy(Waveform) < 0.5 * outside)
        {
            Waveform = WaveAlong(received.Match(Waveform, new(1, received.Antennas)).Data, ZeroForced.Combine(Waveform));
        }

        (_waveEnergy, _freeAntennas) = (Vectors.Energy(Waveform), received.Antennas - users);
        double freedom = (_freeAntennas - 1.0) * (received.Symbols - 1), floor = 1e-13 * received.Energy / received.Count;
        _noise = Math.Max(freedom > 0 ? (outside - _waveEnergy) / freedom : knownNoise, floor);

        // The error in Q adds to its energy, which shrinks each user's symbols towards zero.
        double added = (_noise - floor) / (1 + TensorPrimitives.Sum<double>(channelVariances)) * _freeAntennas;
        Complex[] growth = new Complex[users];
        _gains = new double[users];
        for (int l = 0; l < users; l++)
        {
            growth[l] = 1 / Math.Max(0.25, 1 - (added * channelVariances[l] * detector.NoiseGain(l)));
            _gains[l] = detector.NoiseGain(l) * growth[l].Power();
        }

        ColumnWise.Scale(ZeroForced.Data, growth);
    }

    /// <summary>X + z·aᵀ, symbols × users.</summary>
    public ComplexMatrix ZeroForced { get; }

    /// <summary>z.</summary>
    public Complex[] Waveform { get; }

    // The path is taken to favour no direction, so a's variance is the user's gain over the number of free antennas.
    private double Ridge => _noise * _freeAntennas;

    /// <summary>The soft symbols with the path cancelled, and their decisions.</summary>
    public Detection Decide(Constellation constellation)
    {
        var (soft, decided, shifts) = Settle(ZeroForced, null, constellation, _pool);
        double margin = Detection.Margin(constellation);
        double[] noise = Array.ConvertAll(_gains, gain => gain * _noise), costs = Costs(soft, decided, shifts);
        for (int l = 0; l < noise.Length; l++)
        {
            bool smallShift = _gains[l] / _freeAntennas * _waveEnergy / soft.Rows < margin / 10, fits = costs[l] / soft.Rows < Math.Min(2.5 * noise[l], smallShift ? double.MaxValue : margin / 6);
            if (!fits && constellation.Points.Count <= SearchOrder && _waveEnergy > 0 && Search(l, constellation) is var other && other.Cost < costs[l])
            {
                shifts[l] = other.Shift;
                soft.SetColumn(l, other.Soft);
                decided.SetColumn(l, other.Decided);
            }
        }

        return new(soft, decided, noise) { ShiftSurprise = shifts.Select((shift, l) => shift.Power() * _freeAntennas / _gains[l]).Sum() };
    }

    // One right guess at the sample where the path is strongest gives a, so every point is tried there.
    private (Complex[] Soft, Complex[] Decided, Complex Shift, double Cost) Search(int user, Constellation constellation)
    {
        int peak = Enumerable.Range(0, Waveform.Length).MaxBy(t => Waveform[t].Power());
        Complex[] guesses = [.. constellation.Points.Select(point => (point - ZeroForced[peak, user]) / Waveform[peak])];
        var (soft, decided, shifts) = Settle(ComplexMatrix.Create(Waveform.Length, guesses.Length, (t, _) => ZeroForced[t, user]), guesses, constellation, new());
        double[] costs = Costs(soft, decided, shifts);
        int best = TensorPrimitives.IndexOfMin<double>(costs);
        return (soft.Column(best), decided.Column(best), shifts[best], costs[best]);
    }

    // Alternates decisions and the likeliest shift −a, for each column on its own.
    private (ComplexMatrix Soft, ComplexMatrix Decided, Complex[] Shifts) Settle(ComplexMatrix given, Complex[]? start, Constellation constellation, MatrixPool pool)
    {
        ComplexMatrix soft = pool.Take(given.Rows, given.Columns), decided = pool.Take(given.Rows, given.Columns);
        Complex[] whole = given.Combine(Waveform), shifts = start ?? new Complex[given.Columns], next = new Complex[given.Columns];
        for (int step = 0; ; step++, (shifts, next) = (next, shifts))
        {
            given.PlusOuter(Waveform, shifts, soft);
            constellation.DecideAll(soft.Data, decided.Data);
            decided.Combine(Waveform, next);
            Vectors.AddScaled(-1, whole, next);
            Vectors.Scale(next, _waveEnergy > 0 ? 1 / (_waveEnergy + Ridge) : 0);
            if (step == DecisionSteps || next.AsSpan().SequenceEqual(shifts))
            {
                return (soft, decided, shifts);
            }
        }
    }

    private double[] Costs(ComplexMatrix soft, ComplexMatrix decided, Complex[] shifts)
    {
        Complex[] costs = Array.ConvertAll(shifts, shift => (Complex)(Ridge * shift.Power()));
        ColumnWise.AddEnergies(soft.Data, decided.Data, costs);
        return Array.ConvertAll(costs, cost => cost.Real);
    }
}
