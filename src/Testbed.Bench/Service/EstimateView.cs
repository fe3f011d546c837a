using Testbed.Numerics;
using Testbed.Storage;

namespace Testbed.Bench;

/// <summary>An estimate cut down to what a page can draw.</summary>
/// <param name="Constellation">The points of the alphabet, as [re, im].</param>
/// <param name="Symbols">Soft data symbols, as [re, im].</param>
/// <param name="ChannelName">The array that <paramref name="ChannelDb"/> shows.</param>
/// <param name="ChannelDb">Its mean power by receive antenna (rows) and element or frame (columns).</param>
internal sealed record EstimateView(double[][] Constellation, double[][] Symbols, string ChannelName, double[][] ChannelDb)
{
    private const int MaxPoints = 2000, MaxRows = 64, MaxColumns = 512;

    public static EstimateView Of(RunFolder folder)
    {
        var settings = SettingsLayers.Of(folder, folder.ReadRecord());
        var estimate = ArrayFile.Read(folder.Estimate);
        string name = Array.Find([MeasurementModel.Named(settings.Model).ChannelName, "Heq"], estimate.Contains) ?? "";
        // A pilot is exactly one, and tells nothing about the link.
        var symbols = estimate.Names.Where(array => array.StartsWith('X')).SelectMany(array => estimate[array].Data).Where(z => (z - 1).Magnitude > 1e-12);
        return new EstimateView(Pairs(Signals.Constellation.Parse(settings.Constellation).Points), Pairs(symbols), name, name.Length > 0 ? Map(estimate[name]) : []);
    }

    private static double[][] Pairs(IEnumerable<Complex> points) => [.. points.Where(Complex.IsFinite).Take(MaxPoints).Select(z => (double[])[z.Real, z.Imaginary])];

    private static double[][] Map(ComplexArray channel)
    {
        var cells = channel.AsMatrix(2);
        int rows = channel.Shape[0], columns = channel.Shape[1];
        double Db(int row, int column) => Decibels.FromPower(Vectors.Energy(cells.Row((row * columns) + column)) / cells.Columns);
        return [.. Enumerable.Range(0, Math.Min(rows, MaxRows)).Select(row => Enumerable.Range(0, Math.Min(columns, MaxColumns)).Select(column => Math.Round(Db(row, column), 1)).ToArray())];
    }
}
