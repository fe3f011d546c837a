using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Storage;

/// <summary>How the boards' own patterns make a pattern of a tiled or grouped surface.</summary>
/// <param name="Boards">The number of boards.</param>
/// <param name="Elements">The elements of one.</param>
/// <param name="Join">The surface's states from each board's; null when the elements of a group differ.</param>
internal sealed record BoardOrder(int Boards, int Elements, Func<IReadOnlyList<int[]>, int[]?> Join);

/// <summary>
/// Patterns as labs keep them, in text or in an array file, perhaps with the power that was measured under each.
/// </summary>
internal abstract class PatternList
{
    public abstract int Count { get; }

    /// <summary>The most patterns times elements of a list of hex words that is read through <see cref="Each"/>.</summary>
    public long MostStates { get; set; } = FileLimits.PatternStates;

    /// <param name="path">A file, or a <see cref="Selection"/> in one.</param>
    public static PatternList Read(string path) => Read(Selection.Parse(path), []);

    /// <param name="selection">The file.</param>
    /// <param name="likelyCounts">
    /// The likeliest first; they tell which dimension of an array counts the patterns, where nothing else does.
    /// </param>
    public static PatternList Read(Selection selection, int[] likelyCounts) => ArrayFile.Recognises(selection.File)
        ? new ArrayPatterns(ArrayFile.Read(selection.File), selection, likelyCounts)
        : TextPatterns.Open(selection);

    public static PatternList Parse(string text, string source) => new TextPatterns(text, new Selection(source));

    /// <summary>The number of elements that the file suggests, where no surface says.</summary>
    /// <param name="bits">What an element takes of a hex word.</param>
    public abstract int GuessElements(int bits = 1);

    /// <summary>
    /// The power beside each pattern, in dBm; bad input when one has none, or it is not clear which number it is.
    /// </summary>
    public abstract double[] PowersDbm();

    /// <summary>Every pattern, checked against the surface.</summary>
    public abstract IReadOnlyList<SurfacePattern> Patterns(SurfaceInfo surface, BoardOrder? order = null);

    /// <summary>The same one at a time, where the list allows that, so that they need not all be held.</summary>
    public virtual IEnumerable<SurfacePattern> Each(SurfaceInfo surface, BoardOrder? order = null) => Patterns(surface, order);

    /// <summary>One pattern, checked against the surface.</summary>
    public virtual SurfacePattern Pattern(int index, SurfaceInfo surface, BoardOrder? order = null) =>
        Patterns(surface, order)[index];

    public static void RequireSize(string source, long patterns, long elements, long most = FileLimits.PatternStates)
    {
        if (patterns * elements > most)
        {
            throw new BadInputException(
                $"{source} holds {patterns} patterns of {elements} elements, beyond the limit of {most} states.",
                "Split the file.");
        }
    }

    /// <summary>Whether only a count from 1 explains the states: none is 0 or off, and the largest is one too many.</summary>
    protected static bool CountFromOne(IReadOnlyList<int[]> patterns, SurfaceInfo surface, string source)
    {
        bool fromOne = patterns.All(states => states.Min() >= 1)
            && patterns.Max(states => states.Max()) == surface.Table.States;
        if (fromOne)
        {
            InputWarnings.Tell($"{source} counts its states from 1; its state 1 is the board's state 0.");
        }

        return fromOne;
    }

    /// <summary>
    /// The pattern of states that count from <paramref name="origin"/>; <paramref name="error"/> says where a wrong one
    /// is.
    /// </summary>
    protected static SurfacePattern Checked(int[] states, int origin, SurfaceInfo surface, Func<string, string,
        BadInputException> error)
    {
        if (origin == 1 && states.Contains(0))
        {
            throw error("there is a state 0, so the states do not count from 1.", "Leave out from1.");
        }

        var pattern =
            new SurfacePattern(origin == 0 ? states : Array.ConvertAll(states, state => state < 0 ? state : state - origin));
        try
        {
            surface.Check(pattern);
            return pattern;
        }
        catch (BadInputException refusal)
        {
            throw error(char.ToLowerInvariant(refusal.Cause[0]) + refusal.Cause[1..], refusal.Cure);
        }
    }
}
