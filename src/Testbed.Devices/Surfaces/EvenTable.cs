using Testbed.Signals;

namespace Testbed.Devices;

/// <summary>The table of a board that says only how many states it has.</summary>
internal static class EvenTable
{
    /// <summary>Two or more states, with evenly spaced phases.</summary>
    public static StateTable Of(int states) => int.IsPow2(states)
        ? StateTable.Uniform(HexStates.Bits(states))
        : StateTable.Common([.. Enumerable.Range(0, states).Select(state => Phases.Root(state, states))]);
}
