namespace Testbed.Simulation;

/// <summary>What the bench puts into a room.</summary>
/// <param name="Rows">Rows of elements.</param>
/// <param name="Columns">Columns of elements.</param>
/// <param name="ReceiveAntennas">M.</param>
/// <param name="TransmitAntennas">L.</param>
internal sealed record RoomLayout(int Rows, int Columns, int ReceiveAntennas, int TransmitAntennas)
{
    /// <summary>The carrier of a bench that states none.</summary>
    public const double UsualCarrierHz = 5.53e9;

    /// <summary>The frequency at which the states have the coefficients of their table.</summary>
    public double CarrierHz { get; init; } = UsualCarrierHz;

    /// <summary>In wavelengths.</summary>
    public double RowSpacing { get; init; } = 0.5;

    /// <summary>In wavelengths.</summary>
    public double ColumnSpacing { get; init; } = 0.5;

    public double WavelengthM => Hop.LightSpeed / CarrierHz;

    /// <summary>In reading order; the first column is at the surface's right.</summary>
    public Place[] Elements() => [.. Enumerable.Range(0, Rows * Columns).Select(n => WavelengthM * new Place(
        (((Columns - 1) / 2.0) - (n % Columns)) * ColumnSpacing,
        (((Rows - 1) / 2.0) - (n / Columns)) * RowSpacing,
        0))];
}
