using System.Numerics;

namespace Testbed.Signals;

/// <summary>What the states of a board count as until it is calibrated.</summary>
internal static class EvenPhases
{
    /// <summary>Evenly spaced phases without loss, for any number of states.</summary>
    public static StateTable Table(int states) => BitOperations.IsPow2(states)
        ? StateTable.Uniform(BitOperations.Log2((uint)states))
        : StateTable.Common([.. Enumerable.Range(0, states).Select(state => Phases.Root(state, states))]);
}
