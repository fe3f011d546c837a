namespace Testbed.Signals;

/// <summary>One array of transmitted symbols.</summary>
/// <param name="Name">Its name in the truth and, soft, in an estimate.</param>
/// <param name="DecidedName">The name of its decided points in an estimate.</param>
/// <param name="Shape">Its shape.</param>
/// <param name="Pilots">How many leading entries, in row-major order, are pilots of value one.</param>
internal sealed record SymbolLayout(string Name, string DecidedName, int[] Shape, int Pilots)
{
    public int DataSymbols => Shape.Aggregate(1, (a, b) => a * b) - Pilots;

    /// <summary>X[T,L] whose first row is the pilot.</summary>
    public static SymbolLayout WithPilotRow(int symbols, int streams) => new("X", "symbols", [symbols, streams], streams);
}
