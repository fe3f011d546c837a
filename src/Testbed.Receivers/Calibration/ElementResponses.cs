using MathNet.Numerics;

namespace Testbed.Receivers;

/// <summary>What each element adds to the channel in each level, from readings of balanced patterns: y = Mean + Σ_n Effects[n][level_n].</summary>
internal sealed class ElementResponses
{
    // The chance that noise alone makes a stuck element look alive.
    private const double MissRate = 1e-7;

    // Noiseless readings still hold rounding errors.
    private const double LeastNoise = 1e-24;

    /// <param name="design">The patterns.</param>
    /// <param name="readings">The channel under each, one a row.</param>
    public ElementResponses(BalancedPatterns design, ComplexMatrix readings)
    {
        (Design, Mean) = (design, new Complex[readings.Columns]);
        for (int k = 0; k < readings.Rows; k++)
        {
            Vectors.AddScaled(1.0 / readings.Rows, readings.Row(k), Mean);
        }

        Effects = [.. Enumerable.Range(0, design.Elements).Select(_ => new ComplexMatrix(design.Levels.Length, readings.Columns))];
        var centred = ComplexMatrix.Create(readings.Rows, readings.Columns, (k, d) => readings[k, d] - Mean[d]);
        for (int k = 0; k < readings.Rows; k++)
        {
            int[] levels = design.LevelsOf(k);
            for (int n = 0; n < levels.Length; n++)
            {
                Vectors.AddScaled(1 / (design.Share(levels[n]) * readings.Rows), centred.Row(k), Effects[n].Row(levels[n]));
            }
        }

        // The effects are orthogonal, so their energies add up to what the model explains.
        Energies = [.. Effects.Select(effect => Enumerable.Range(0, effect.Rows).Sum(level => design.Share(level) * Vectors.Energy(effect.Row(level))))];
        double spare = (readings.Rows - 1.0 - (design.Elements * (design.Levels.Length - 1.0))) * readings.Columns;
        double residual = centred.Energy - (readings.Rows * Energies.Sum());
        NoiseVariance = Math.Max(Math.Max(residual, 1e-13 * centred.Energy) / spare, LeastNoise * readings.Energy / readings.Data.Length);

        // Under noise alone an element's energy over the residual's follows an F distribution, which is a beta one in this form.
        double own = (design.Levels.Length - 1.0) * readings.Columns;
        NoiseEnergy = own * NoiseVariance / readings.Rows;
        DetectionLimit = NoiseEnergy;
        while (DetectionLimit > 0 && SpecialFunctions.BetaRegularized(spare, own, spare / (spare + (own * DetectionLimit / NoiseEnergy))) > MissRate)
        {
            DetectionLimit *= 1.02;
        }
    }

    public BalancedPatterns Design { get; }

    public Complex[] Mean { get; }

    /// <summary>For each element, one row a level; the rows' mean, weighted by their shares, is zero.</summary>
    public ComplexMatrix[] Effects { get; }

    /// <summary>The mean power of each element's effect, noise included.</summary>
    public double[] Energies { get; }

    /// <summary>What the model leaves of one entry of a reading: noise, drift and coupling between elements.</summary>
    public double NoiseVariance { get; }

    /// <summary>The part of each of <see cref="Energies"/> that is noise.</summary>
    public double NoiseEnergy { get; }

    /// <summary>The energy that noise alone almost never reaches.</summary>
    public double DetectionLimit { get; }

    /// <summary>The energy of an element that works. The upper quartile stays one until three in four have failed.</summary>
    public double TypicalEnergy => Energies.Order().ElementAt(Energies.Length * 3 / 4);

    /// <summary>The elements that cannot be told from noise, or whose energy is below that share of the typical one.</summary>
    public int[] Silent(double share)
    {
        double limit = Math.Max(DetectionLimit, share * TypicalEnergy);
        return [.. Enumerable.Range(0, Energies.Length).Where(n => Energies[n] <= limit)];
    }
}
