namespace Testbed.Signals;

/// <summary>One array of transmitted symbols.</summary>
/// <param name="Name">Its name in the truth and, soft, in an estimate.</param>
/// <param name="DecidedName">The name of its decided points in an estimate.</param>
/// <param name="Shape">Its shape.</param>
/// <param name="Pilots">How many leading entries of each subcarrier, in row-major order, are pilots of value one.</param>
internal sealed record SymbolLayout(string Name, string DecidedName, int[] Shape, int Pilots)
{
    /// <summary>Where there are several, they are the first dimension.</summary>
    public int Subcarriers { get; private init; } = 1;

    public int PilotSymbols => Subcarriers * Pilots;

    public int DataSymbols => Length - PilotSymbols;

    private int Length => Shape.Aggregate(1, (a, b) => a * b);

    /// <summary>X[T,L] whose first row is the pilot.</summary>
    public static SymbolLayout WithPilotRow(int symbols, int streams) => new("X", "symbols", [symbols, streams], streams);

    public SymbolLayout Over(int subcarriers) => this with { Shape = [subcarriers, .. Shape], Subcarriers = subcarriers };

    /// <summary>The places of the data symbols, in the order in which they are filled.</summary>
    public IEnumerable<int> DataPlaces()
    {
        int each = Length / Subcarriers;
        return Enumerable.Range(0, Length).Where(place => place % each >= Pilots);
    }

    public IEnumerable<Complex> DataOf(ComplexArray symbols) => DataPlaces().Select(place => symbols.Data[place]);
}
