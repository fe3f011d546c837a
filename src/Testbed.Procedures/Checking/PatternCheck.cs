namespace Testbed.Procedures;

/// <summary>How well a model predicted readings that it was not fitted to. All are mean squares of one entry of the channel.</summary>
/// <param name="Miss">Of the measured less the predicted.</param>
/// <param name="Variation">Of the part of the response that changes with the pattern, without noise.</param>
/// <param name="Noise">Of the noise in a reading.</param>
/// <param name="Entries">The number of entries that were compared.</param>
internal sealed record PatternCheck(double Miss, double Variation, double Noise, int Entries)
{
    /// <summary>The name of its figure.</summary>
    public const string Name = "checkNmseDb";

    // A model no better than this says only that its error is far above the channel.
    private const double Hopeless = 100;

    /// <summary>The standard deviation of <see cref="Nmse"/>.</summary>
    public double Spread => Relative(Math.Sqrt(((Miss * Miss) + (Noise * Noise)) / Entries));

    /// <summary>The error, noise taken off, over the variation; where noise hides it, half the least that could have been seen.</summary>
    public double Nmse => Math.Max(Relative(Miss - Noise), Spread / 2);

    public double NmseDb => Decibels.FromPower(Nmse);

    /// <summary>From the channel under each pattern, one a row; rows with the same <paramref name="frames"/> entry share a static path.</summary>
    public static PatternCheck Of(ComplexMatrix measured, ComplexMatrix predicted, double noise, IReadOnlyList<int>? frames = null)
    {
        var groups = Enumerable.Range(0, measured.Rows).GroupBy(row => frames?[row]).Where(rows => rows.Count() > 1).ToList();
        double Scatter(IEnumerable<int> rows)
        {
            var mean = new Complex[measured.Columns];
            rows.ToList().ForEach(row => Vectors.AddScaled(1.0 / rows.Count(), measured.Row(row), mean));
            return rows.Sum(row => Vectors.DistanceSquared(measured.Row(row), mean));
        }

        // With a frame for each reading, the static path cannot be told apart.
        double variation = groups.Count > 0 ? groups.Sum(Scatter) / groups.Sum(rows => rows.Count() - 1) / measured.Columns : measured.Energy / measured.Data.Length;
        return new(Vectors.DistanceSquared(measured.Data, predicted.Data) / measured.Data.Length, variation - noise, noise, measured.Data.Length);
    }

    public double Relative(double error) => Variation > 0 && error / Variation < Hopeless ? error / Variation : Hopeless;
}
