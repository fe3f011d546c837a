namespace Testbed.Procedures;

/// <summary>An estimated channel as a map.</summary>
/// <param name="Name">The array that it shows.</param>
/// <param name="ColumnName">What its columns run over; the rows are receive antennas.</param>
/// <param name="Db">The mean power over any further dimension.</param>
internal sealed record ChannelPower(string Name, string ColumnName, double[][] Db)
{
    public static ChannelPower? Of(ISignalModel model, ArraySet estimate)
    {
        if (model.ChannelIn(estimate) is not { } name)
        {
            return null;
        }

        var (channel, cells) = (estimate[name], estimate[name].AsMatrix(2));
        double Power(int cell) => Vectors.Energy(cells.Row(cell)) is var energy && double.IsFinite(energy) ? energy / cells.Columns : 0;
        return new(name, name switch { "cascaded" => "Element", "H" => "Frame", _ => "Transmit antenna" }, [.. Enumerable.Range(0, channel.Shape[0])
            .Select(row => Enumerable.Range(row * channel.Shape[1], channel.Shape[1]).Select(cell => Math.Round(Decibels.FromPower(Power(cell)), 2)).ToArray())]);
    }
}
