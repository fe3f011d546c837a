namespace Testbed.Procedures;

/// <summary>The figures of channels over a band.</summary>
internal static class BandFigures
{
    private const double RangeDb = 80;

    /// <summary>The magnitude and the phase of each named channel [F,…]: the mean power of its entries, and the phase of the first.</summary>
    public static void Response(ReportPage page, IReadOnlyList<double> frequenciesHz, IReadOnlyList<(string Name, ComplexMatrix Rows)> channels)
    {
        Curve[] Curves(Func<ComplexMatrix, int, double> value) => [.. channels.Select(channel =>
            new Curve(channel.Name, [.. frequenciesHz.Select((hz, f) => new CurvePoint(hz / 1e6, value(channel.Rows, f))).OrderBy(point => point.X)]))];
        page.Figure("band-magnitude", "Magnitude over frequency", "The mean power of one entry.",
            Charts.Lines("Frequency (MHz)", "Power (dB)", Curves((rows, f) => Decibels.FromPower(Vectors.Energy(rows.Row(f)) / rows.Columns))));
        page.Figure("band-phase", "Phase over frequency", "Of the first entry: between the first antenna at each end.",
            Charts.Lines("Frequency (MHz)", "Phase (degrees)", Curves((rows, f) => double.RadiansToDegrees(rows[f, 0].Phase))));
    }

    /// <summary>Their power over delay; nothing for fewer than three frequencies.</summary>
    public static void Delays(ReportPage page, IReadOnlyList<double> frequenciesHz, IReadOnlyList<(string Name, ComplexMatrix Rows)> channels)
    {
        if (DelayGrid.For(frequenciesHz) is not { } grid)
        {
            return;
        }

        var profiles = channels.Select(channel => (channel.Name, Points: grid.Profile(channel.Rows))).ToList();
        double floorDb = Decibels.FromPower(profiles.Max(profile => profile.Points.Max(point => point.Power))) - RangeDb;
        Curve[] curves = [.. profiles.Select(profile => new Curve(profile.Name, [.. profile.Points.Select(point =>
            new CurvePoint(point.DelaySeconds * 1e9, Math.Max(floorDb, Decibels.FromPower(point.Power))))]))];
        page.Figure("band-delays", "Delay profile", "The mean power of one entry, under a Hann window. Gaps in the band raise its floor.",
            Charts.Lines("Delay (ns)", "Power (dB)", curves));
    }
}
