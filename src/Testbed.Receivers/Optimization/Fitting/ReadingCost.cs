using System.Runtime.CompilerServices;

namespace Testbed.Receivers;

/// <summary>The squared error of predicted fields against readings, in channels or in amplitudes, on a scale of one.</summary>
internal sealed class ReadingCost
{
    private readonly bool[] _heldOut;

    /// <param name="readings">The readings.</param>
    /// <param name="heldOut">Whether a reading is kept from the fit, to judge it.</param>
    public ReadingCost(LinkReadings readings, Func<int, bool> heldOut)
    {
        (HasPhase, _heldOut) = (readings.HasPhase, [.. Enumerable.Range(0, readings.Count).Select(heldOut)]);
        Scale = readings.Values.Data.Max(z => z.Magnitude) is > 0 and var largest ? largest : 1;
        Values = readings.Values.Transpose().Scaled(1 / Scale);
        Means = [.. Enumerable.Range(0, Values.Rows).Select(row => Values.Row(row).ToArray().Aggregate(Complex.Add) / Values.Columns)];
        Variance = Values.Data.Select((z, i) => (z - Means[i / Values.Columns]).Power()).Sum() / Values.Columns;
        Noise = HasPhase ? readings.Noise / Scale / Scale : 0;
        Seen = _heldOut.Count(held => !held);
    }

    public bool HasPhase { get; }

    /// <summary>What the readings were divided by.</summary>
    public double Scale { get; }

    /// <summary>A row of K for each antenna, or one of amplitudes.</summary>
    public ComplexMatrix Values { get; }

    public Complex[] Means { get; }

    /// <summary>How much a reading changes with the pattern, summed over the antennas.</summary>
    public double Variance { get; }

    /// <summary>The noise of one entry of a channel; 0 where it is not known.</summary>
    public double Noise { get; }

    /// <summary>The readings that are fitted.</summary>
    public int Seen { get; }

    /// <summary>The complex numbers that those tell of each antenna; an amplitude is half of one.</summary>
    public double Known => HasPhase ? Seen : Seen / 2.0;

    /// <summary>Whether the held-out readings are too few to overrule what is known otherwise.</summary>
    public bool FewAreHeldOut => _heldOut.Length - Seen < 8;

    public bool IsHeldOut(int reading) => _heldOut[reading];

    /// <summary>
    /// The errors of the fitted and the held-out readings. The fields become the derivative of the first; so does the
    /// floor, which is the amplitude of what adds in power, such as noise.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double Seen, double HeldOut) Compare(ComplexMatrix fields, ref Complex floor)
    {
        double seen = 0, unseen = 0, floorPower = floor.Power(), floorShare = 0;
        for (int k = 0; k < _heldOut.Length; k++)
        {
            double error = 0, power = floorPower, keep = _heldOut[k] ? 0 : 1;
            for (int row = 0; row < fields.Rows; row++)
            {
                power += fields[row, k].Power();
            }

            if (HasPhase)
            {
                for (int row = 0; row < fields.Rows; row++)
                {
                    var miss = fields[row, k] - Values[row, k];
                    error += miss.Power();
                    fields[row, k] = keep * miss;
                }
            }
            else
            {
                double amplitude = Math.Sqrt(power), miss = amplitude - Values[0, k].Real;
                double share = amplitude > 0 ? keep * miss / amplitude : 0;
                (error, floorShare) = (miss * miss, floorShare + share);
                for (int row = 0; row < fields.Rows; row++)
                {
                    fields[row, k] *= share;
                }
            }

            (seen, unseen) = (seen + (keep * error), unseen + ((1 - keep) * error));
        }

        floor *= floorShare;
        return (seen, unseen / Math.Max(1, _heldOut.Length - Seen));
    }
}
