using System.Runtime.CompilerServices;

namespace Testbed.Receivers;

/// <summary>What a list of patterns cannot tell apart: elements that always switch together, and those that never switch.</summary>
/// <param name="Leaders">For each element, the first that always switches with it, which may be itself; −1 if it never switches.</param>
/// <param name="First">The first pattern, which says how each element stands to its leader.</param>
internal sealed record ElementTies(int[] Leaders, int[] First)
{
    public const int Unchanged = -1;

    /// <summary>The elements that lead, and so count.</summary>
    public int[] Free => [.. Enumerable.Range(0, Leaders.Length).Where(n => Leaders[n] == n)];

    public int[] Held => [.. Enumerable.Range(0, Leaders.Length).Where(n => Leaders[n] == Unchanged)];

    public bool AnyTogether => Leaders.Where((leader, n) => leader != n && leader != Unchanged).Any();

    /// <summary>Null when every element switches by itself.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static ElementTies? Of(PatternStore patterns, StateTable table)
    {
        // With two states, an element that always holds the other one switches together with its leader too.
        bool mayOppose = table.States == 2 && !patterns.HasOff;
        int[] first = patterns[0];
        ulong[] histories = new ulong[first.Length];
        var random = new SeededRandom(0);
        foreach (int[] states in patterns)
        {
            ulong key = random.NextBits();
            for (int n = 0; n < states.Length; n++)
            {
                histories[n] += key * (ulong)(uint)(states[n] ^ first[n]);
            }
        }

        Dictionary<(ulong, int), int> leaders = [];
        int[] found = [.. histories.Select((history, n) =>
        {
            var key = (history, !table.IsCommon ? n : mayOppose ? 0 : first[n]);
            return history == 0 ? Unchanged : leaders.TryAdd(key, n) ? n : leaders[key];
        })];
        return leaders.Count == first.Length ? null : new(found, first);
    }

    /// <summary>Whether an element holds the other state than its leader.</summary>
    public bool Opposes(int element) => First[element] != First[Leaders[element]];

    /// <summary>The pattern that keeps these ties, and in which each leader has its state from <paramref name="states"/>.</summary>
    public int[] Keep(int[] states) => [.. Leaders.Select((leader, n) => leader == Unchanged ? First[n] : Opposes(n) ? 1 - states[leader] : states[leader])];
}
