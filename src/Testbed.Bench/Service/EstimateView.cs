namespace Testbed.Bench;

/// <summary>An estimate cut down to what a page can draw.</summary>
/// <param name="Constellation">The points of the alphabet, as [re, im].</param>
/// <param name="Symbols">Soft data symbols, as [re, im].</param>
/// <param name="Channel">The channel's power; null for an estimate over frequency.</param>
internal sealed record EstimateView(double[][] Constellation, double[][] Symbols, ChannelPower? Channel)
{
    private const int MaxPoints = 2000;

    public static EstimateView Of(RunFolder folder)
    {
        var settings = SettingsLayers.Of(folder, folder.ReadRecord());
        var estimate = ArrayFile.Read(folder.Estimate);
        // A pilot is exactly one, and tells nothing about the link.
        var symbols = estimate.Names.Where(name => name.StartsWith('X')).SelectMany(name => estimate[name].Data).Where(z => (z - 1).Magnitude > 1e-12);
        return new EstimateView(
            Pairs(Signals.Constellation.Parse(settings.Constellation).Points),
            Pairs(symbols),
            estimate.Contains("frequency") ? null : ChannelPower.Of(MeasurementModel.Named(settings.Model), estimate));
    }

    private static double[][] Pairs(IEnumerable<Complex> points) => [.. points.Where(Complex.IsFinite).Take(MaxPoints).Select(z => (double[])[z.Real, z.Imaginary])];
}
