using System.Collections;
using System.Numerics.Tensors;

namespace Testbed.Receivers;

/// <summary>Many patterns, at a byte an element where their states allow it.</summary>
internal sealed class PatternStore : IReadOnlyList<int[]>
{
    private readonly List<Array> _rows = [];

    public PatternStore(IEnumerable<int[]>? patterns = null)
    {
        foreach (int[] states in patterns ?? [])
        {
            Add(states);
        }
    }

    public int Count => _rows.Count;

    /// <summary>Whether any element is off in any pattern.</summary>
    public bool HasOff { get; private set; }

    public int[] this[int index]
    {
        get
        {
            if (_rows[index] is int[] wide)
            {
                return [.. wide];
            }

            var narrow = (sbyte[])_rows[index];
            int[] states = GC.AllocateUninitializedArray<int>(narrow.Length);
            TensorPrimitives.ConvertTruncating<sbyte, int>(narrow, states);
            return states;
        }
    }

    public void Add(int[] states)
    {
        HasOff |= states.AsSpan().ContainsAnyExceptInRange(0, int.MaxValue);
        if (states.AsSpan().ContainsAnyExceptInRange(sbyte.MinValue, sbyte.MaxValue))
        {
            _rows.Add(states.ToArray());
            return;
        }

        var narrow = new sbyte[states.Length];
        TensorPrimitives.ConvertTruncating<int, sbyte>(states, narrow);
        _rows.Add(narrow);
    }

    public IEnumerator<int[]> GetEnumerator() => Enumerable.Range(0, Count).Select(k => this[k]).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
