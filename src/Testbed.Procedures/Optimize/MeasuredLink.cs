namespace Testbed.Procedures;

/// <summary>Means over soundings, with the noise's share taken out of the powers.</summary>
/// <param name="Soundings">Of one pattern, or of many.</param>
/// <param name="Symbols">The length of each.</param>
internal sealed record MeasuredLink(Sounding[] Soundings, int Symbols)
{
    /// <summary>The noise of one sample; 0 where the readings do not show it.</summary>
    public double Noise => Soundings.Average(sounding => sounding.Noise) * Symbols;

    public double PowerDb => PowerOn([.. Soundings[0].Channel.Select(_ => true)]);

    /// <summary>The standard error of the mean power, relative to it.</summary>
    public double RelativeError
    {
        get
        {
            double mean = Decibels.ToPower(PowerDb), count = Soundings.Length;
            return count > 1 ? Math.Sqrt(Soundings.Sum(s => Math.Pow((s.Power / mean) - 1, 2)) / (count - 1) / count) : 0;
        }
    }

    /// <summary>The power on some entries of the channel in dB; where noise hides it, the least that could have been seen.</summary>
    public double PowerOn(bool[] entries)
    {
        int count = entries.Count(entry => entry);
        double noise = Noise / Symbols, power = Soundings.Average(sounding => sounding.Channel.Where((_, i) => entries[i]).Sum(z => z.Power()));
        return Decibels.FromPower(Math.Max(power - (count * noise), noise * Math.Sqrt((double)count / Soundings.Length)));
    }

    public double Rate(RateGoal goal) => Soundings.Average(sounding => goal.Score(sounding.Channel));
}
