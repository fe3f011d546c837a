using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Receivers;

/// <summary>
/// A stage seen through a channel Q that lacks one path t·rᵀ. Outside the span of Q's rows only that path is left,
/// which gives its waveform z ∝ X·t. Zero forcing then gives X + z·aᵀ, and the alphabet settles each user's a.
/// </summary>
internal sealed class NewPath
{
    private const int PowerSteps = 2, DecisionSteps = 8, SearchOrder = 1024;
    private readonly LinearDetector _detector;
    private readonly double _noise, _waveEnergy;
    private readonly double[] _growth;

    /// <param name="received">The stage, symbols × antennas.</param>
    /// <param name="detector">Zero forcing with Q.</param>
    /// <param name="channelCovariance">The covariance of Q's error over the users, under unit noise.</param>
    /// <param name="knownNoise">The noise variance to assume where the stage has no freedom left to show it.</param>
    public NewPath(ComplexMatrix received, LinearDetector detector, ComplexMatrix channelCovariance, double knownNoise = 0)
    {
        _detector = detector;
        (ZeroForced, double[] left) = detector.Detect(received);
        Waveform = new Complex[received.Rows];
        Waveform[Math.Max(0, Array.IndexOf(left, left.Max()))] = 1;
        for (int step = 0; step < PowerSteps; step++)
        {
            Complex[] outside = received.Combine(Waveform);
            Vectors.AddScaled(-1, new ComplexMatrix(1, ZeroForced.Columns, ZeroForced.Combine(Waveform)).Times(detector.Channel).Data, outside);
            MatrixVector.Normalise(outside);
            Waveform = received.ApplyToConjugate(outside);
        }

        _waveEnergy = Vectors.Energy(Waveform);
        double freedom = (received.Columns - ZeroForced.Columns - 1.0) * (received.Rows - 1), floor = 1e-13 * received.Energy / received.Data.Length;
        _noise = Math.Max(freedom > 0 ? (left.Sum() - _waveEnergy) / freedom : knownNoise, floor);

        // The error in Q adds to its energy, which shrinks each user's symbols towards zero.
        double[] errors = [.. Enumerable.Range(0, ZeroForced.Columns).Select(l => channelCovariance[l, l].Real)];
        double outsideError = (_noise - floor) / (1 + errors.Sum()) * (received.Columns - ZeroForced.Columns);
        _growth = [.. errors.Select((error, l) => 1 / Math.Max(0.25, 1 - (outsideError * error * detector.NoiseGain(l))))];
        for (int t = 0; t < received.Rows; t++)
        {
            var row = ZeroForced.Row(t);
            for (int l = 0; l < row.Length; l++)
            {
                row[l] *= _growth[l];
            }
        }
    }

    /// <summary>X + z·aᵀ, symbols × users.</summary>
    public ComplexMatrix ZeroForced { get; }

    /// <summary>z.</summary>
    public Complex[] Waveform { get; }

    /// <summary>The soft symbols with the path cancelled, and their decisions.</summary>
    public Detection Decide(Constellation constellation)
    {
        var (length, users) = (ZeroForced.Rows, ZeroForced.Columns);
        ComplexMatrix soft = new(length, users), decided = new(length, users);
        double[] noise = new double[users];
        double margin = Math.Pow(constellation.MinimumDistance / 2, 2);
        Complex[] points = new Complex[length], trial = new Complex[length];
        for (int l = 0; l < users; l++)
        {
            Complex[] u = ZeroForced.Column(l);

            // The path is taken to favour no direction, so its part inside the span is like its part outside.
            double gain = _detector.NoiseGain(l) * _growth[l] * _growth[l], prior = gain / (_detector.Channel.Columns - users), variance = gain * _noise;
            double ridge = variance / prior;
            var best = Settle(u, 0, ridge, constellation, points);
            bool smallShift = prior * _waveEnergy / length < margin / 10, fits = best.Cost / length < Math.Min(2.5 * variance, margin / 6);
            if (!smallShift && !fits && constellation.Points.Count <= SearchOrder)
            {
                // One right guess at the sample where the path is strongest gives a.
                int peak = Enumerable.Range(0, length).MaxBy(t => Waveform[t].Power());
                foreach (Complex point in _waveEnergy > 0 ? constellation.Points : [])
                {
                    if (Settle(u, (u[peak] - point) / Waveform[peak], ridge, constellation, trial) is var other && other.Cost < best.Cost)
                    {
                        (best, points, trial) = (other, trial, points);
                    }
                }
            }

            Vectors.AddScaled(-best.Shift, Waveform, u);
            soft.SetColumn(l, u);
            decided.SetColumn(l, points);
            noise[l] = variance;
        }

        return new(soft, decided, noise);
    }

    // Alternates decisions and the least-squares a; the cost includes the prior on a.
    private (Complex Shift, double Cost) Settle(Complex[] u, Complex shift, double ridge, Constellation constellation, Complex[] points)
    {
        Complex whole = Vectors.Inner(Waveform, u);
        bool changed = true;
        for (int step = 0; step < DecisionSteps && changed; step++)
        {
            changed = step == 0;
            for (int t = 0; t < u.Length; t++)
            {
                Complex point = constellation.Decide(u[t] - (shift * Waveform[t]));
                changed |= point != points[t];
                points[t] = point;
            }

            Complex along = whole - Vectors.Inner(Waveform, points);
            shift = _waveEnergy + ridge > 0 ? along / (_waveEnergy + ridge) : 0;
        }

        double cost = ridge * shift.Power();
        for (int t = 0; t < u.Length; t++)
        {
            cost += (u[t] - (shift * Waveform[t]) - points[t]).Power();
        }

        return (shift, cost);
    }
}
