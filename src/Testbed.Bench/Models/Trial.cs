namespace Testbed.Bench;

/// <summary>A capture together with what the simulator knows about it. Receivers get only the blocks.</summary>
/// <param name="Blocks">The block file, without symbols.</param>
/// <param name="Symbols">The symbols sent.</param>
/// <param name="Truth">The true channels and symbols, under the estimate's names.</param>
/// <param name="NoiseVariance">The noise of one sample.</param>
internal sealed record Trial(ArraySet Blocks, ArraySet Symbols, ArraySet Truth, double NoiseVariance)
{
    /// <summary>Null where none were played.</summary>
    public CheckReadings? Checks { get; init; }

    /// <summary>The block file for a receiver that is told the symbols.</summary>
    public ArraySet BlocksWithSymbols => Blocks.With(Symbols);
}
