namespace Testbed.Procedures;

/// <summary>
/// Shares out the readings of one optimisation. A budget that the user gives is for choosing alone; without one, all
/// readings together stay within a limit for each element.
/// </summary>
internal sealed class ReadingBudget(Rig rig, BenchLink link, OptimizeSettings aim, OptimizeMethod method)
{
    // Smaller surfaces get what one of this size does, since the checks take as long for any.
    private const int LeastElements = 64;
    private const int ChannelsAnElement = 2, PowersAnElement = 16, UsualRepeats = 16, PatternsWithoutModel = 64, LeastPatterns = 8;

    // Checks beyond these were asked for, and are not taken from the training.
    private const int UsualChecks = 48;
    private readonly long _start = rig.Engine.Readings;

    public int RandomPatterns => aim.RandomPatterns ?? (method == OptimizeMethod.Greedy ? PatternsWithoutModel : Math.Max(rig.Settings.Check.Blocks, LeastPatterns));

    /// <summary>After the pattern was refined; the model has been checked by then.</summary>
    public int SecondRandomPatterns => Math.Min(RandomPatterns, Math.Max(Repeats, LeastPatterns));

    public int Repeats => aim.Repeats ?? (method == OptimizeMethod.Fit && Limit(rig.Design.Surface.Elements, true) < 160 ? UsualRepeats / 2 : UsualRepeats);

    /// <summary>The most readings to fit the link to. They always suffice to determine it.</summary>
    public int Training => aim.Readings ?? Math.Max(
        link.ShotsWithin(Limit(rig.Design.Surface.Elements, link.HasPhase) - Rounds) - Math.Min(RandomPatterns + Repeats, UsualChecks),
        link.HasPhase ? TrainingPatterns.SetLength(rig.Design.Surface.Elements) + 4 : 8 * rig.Design.Surface.Elements);

    // Each batch may take one reference more than its length asks for.
    private int Rounds => rig.Design.References is null ? 0 : (int)Math.Log2(Limit(rig.Design.Surface.Elements, link.HasPhase) / 32);

    public static long Limit(int elements, bool hasPhase) => (long)Math.Max(elements, LeastElements) * (hasPhase ? ChannelsAnElement : PowersAnElement);

    /// <summary>The shots that may still be spent on choosing, after so many.</summary>
    public int Left(int spent) => aim.Readings - spent
        ?? link.ShotsWithin(Limit(rig.Design.Surface.Elements, link.HasPhase) - (rig.Engine.Readings - _start) - 3) - SecondRandomPatterns - Repeats;
}
