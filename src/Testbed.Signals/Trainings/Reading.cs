namespace Testbed.Signals;

/// <summary>A pattern, and what to send under it.</summary>
/// <param name="Pattern">What the surface holds.</param>
/// <param name="Transmit">The symbols of each transmit antenna: L×T for all frequencies, or such a group of rows for each.</param>
/// <param name="Frame">The frame that it belongs to; a channel holds still within one.</param>
internal sealed record Shot(SurfacePattern Pattern, ComplexMatrix Transmit, int Frame = 0);

/// <summary>What came back under one shot.</summary>
/// <param name="Samples">[F,M,T], over frequency, receive antenna and symbol; for a power, its amplitude as [1,1,1].</param>
/// <param name="Sensed">What an HRIS sensed: Nc×T for each frequency, one under the other.</param>
internal sealed record Reading(ComplexArray Samples, ComplexMatrix? Sensed = null)
{
    /// <summary>A meter's reading, which has no phase; null for samples.</summary>
    public double? PowerDbm { get; private init; }

    /// <summary>When it was taken, from the start of the job.</summary>
    public double Seconds { get; init; }

    public int Frequencies => Samples.Shape[0];

    public static Reading Of(CapturedBlock block, int frequencies) =>
        new(new ComplexArray(block.Received.Data, frequencies, block.Received.Rows / frequencies, block.Received.Columns), block.Sensed);

    public static Reading OfPower(double dbm) => new(new ComplexArray([Decibels.ToAmplitude(dbm)], 1, 1, 1)) { PowerDbm = dbm };

    /// <summary>The block at one frequency.</summary>
    public CapturedBlock At(int frequency) =>
        new(Samples.AsMatrix(2).RowGroup(frequency, Frequencies), Sensed?.RowGroup(frequency, Frequencies));

    /// <summary>The least-squares channel [F,M,L], stored flat, under a signal with orthogonal rows; for a power, its amplitude.</summary>
    public Complex[] Channel(ComplexMatrix signal) =>
        PowerDbm is null ? Samples.AsMatrix(2).TimesAdjoint(signal).Scaled(signal.Rows / signal.Energy).Data : Samples.Data;

    /// <summary>The variance of one entry of that channel, from what the signal leaves unexplained; null when it has no symbol to spare.</summary>
    public double? Noise(ComplexMatrix signal)
    {
        var samples = Samples.AsMatrix(2);
        double spare = (double)samples.Rows * (signal.Columns - signal.Rows);
        return PowerDbm is null && spare > 0
            ? samples.Minus(new ComplexMatrix(samples.Rows, signal.Rows, Channel(signal)).Times(signal)).Energy / spare * signal.Rows / signal.Energy
            : null;
    }

    /// <summary>What an HRIS sensed, as a reading of its own.</summary>
    public Reading? SensedPart() => Sensed is null ? null : Of(new CapturedBlock(Sensed), Frequencies);

    public Reading Scaled(Complex received, Complex sensed) => received == 1 && sensed == 1 ? this : this with
    {
        Samples = new ComplexArray(Samples.AsMatrix().Scaled(PowerDbm is null ? received : received.Magnitude).Data, [.. Samples.Shape]),
        Sensed = Sensed?.Scaled(sensed),
        PowerDbm = PowerDbm + Decibels.FromPower(received.Power()),
    };
}

/// <summary>The readings of a series, without its references and with their drift taken out.</summary>
/// <param name="Readings">One for each shot.</param>
/// <param name="Drift">What the references showed, under the names that a block file gives it; empty without them.</param>
internal sealed record Batch(IReadOnlyList<Reading> Readings, ArraySet Drift)
{
    /// <summary>The frequencies of an instrument that sweeps; null for the carrier alone.</summary>
    public IReadOnlyList<double>? FrequenciesHz { get; init; }

    /// <summary>The log of the gain that was taken out of each reading; empty without references.</summary>
    public IReadOnlyList<Complex> LogGains { get; init; } = [];

    /// <summary>The variance of one entry of a channel, as the references show it; null without them.</summary>
    public double? Noise { get; init; }
}
