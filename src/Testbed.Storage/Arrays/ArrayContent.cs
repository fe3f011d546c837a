using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>What has been read from an array file so far.</summary>
internal sealed class ArrayContent(ArrayBudget budget, ICollection<string>? passedOver)
{
    public ArrayBudget Budget => budget;

    public ArraySet Arrays { get; } = new();

    /// <summary>Adds an array of zeros for the reader to fill.</summary>
    public ComplexArray Add(string name, long[] shape, NumberKind kind)
    {
        Arrays.Texts.Remove(name);
        return Arrays[name] = budget.Allocate(name, shape, kind);
    }

    public void AddText(string name, string text)
    {
        budget.Take($"'{name}'", 2.0 * text.Length);
        Arrays.Remove(name);
        Arrays.Texts[name] = text;
    }

    public void PassOver(string name) => passedOver?.Add(name);
}
