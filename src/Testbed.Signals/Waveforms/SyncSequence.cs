namespace Testbed.Signals;

/// <summary>A fit of known symbols to what was heard.</summary>
/// <param name="Channel">M×L, or such a group of rows for each subcarrier.</param>
/// <param name="Late">By how many symbols the samples were taken late.</param>
/// <param name="LateVariance">The variance of <paramref name="Late"/>; infinite where it was not measured.</param>
/// <param name="Power">The mean power of the received symbols.</param>
/// <param name="Noise">The power that the fit leaves unexplained.</param>
/// <param name="Heard">Whether the fit explains far more than it would of noise.</param>
internal sealed record SyncFit(ComplexMatrix Channel, double Late, double LateVariance, double Power, double Noise, bool Heard);

/// <summary>Known symbols, L×N with orthogonal rows of equal energy, and how they change when sampled late.</summary>
internal sealed class SyncSequence
{
    private readonly ComplexMatrix _slope, _slopeGram;
    private readonly double _rowEnergy;

    public SyncSequence(ComplexMatrix symbols, Pulse pulse)
    {
        Symbols = symbols;
        _rowEnergy = symbols.Energy / symbols.Rows;
        int length = symbols.Columns;
        var slope = new ComplexMatrix(symbols.Rows, length);
        for (int lag = -pulse.Tail; lag <= pulse.Tail; lag++)
        {
            for (int l = 0; l < symbols.Rows && Math.Abs(lag) < length; l++)
            {
                Vectors.AddScaled(pulse.FilteredSlope(lag), symbols.Row(l).Slice(Math.Max(-lag, 0), length - Math.Abs(lag)), slope.Row(l)[Math.Max(lag, 0)..]);
            }
        }

        // The part of the slope that looks like a channel says nothing about timing.
        _slope = slope.Minus(slope.TimesAdjoint(symbols).Scaled(1 / _rowEnergy).Times(symbols));
        _slopeGram = _slope.TimesAdjoint(_slope);
    }

    public ComplexMatrix Symbols { get; }

    /// <summary>One Gauss-Newton step on heard = H·(S + late·S′), good to about a third of a symbol.</summary>
    public SyncFit Fit(ComplexMatrix heard)
    {
        var channel = heard.TimesAdjoint(Symbols).Scaled(1 / _rowEnergy);
        double curvature = Vectors.Inner(channel.Data, channel.Times(_slopeGram).Data).Real;
        double late = curvature > 0 ? Vectors.Inner(channel.Data, heard.TimesAdjoint(_slope).Data).Real / curvature : 0;
        double energy = heard.Energy, explained = channel.Energy * _rowEnergy;
        int unknowns = channel.Data.Length;
        double noise = Math.Max(energy - explained - (late * late * curvature), 0) / (heard.Data.Length - unknowns);
        bool isHeard = explained > noise * (unknowns + (6 * Math.Sqrt(unknowns)) + 14);
        return new SyncFit(channel, late, noise / (2 * curvature), energy / heard.Data.Length, noise, isHeard);
    }
}
