using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>What has been read so far from an array file, or from one item of a cell in it.</summary>
internal sealed class ArrayContent(ArrayBudget budget, List<string> passedOver, int depth = 0)
{
    private const int BytesOfAnItem = 1024;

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

    /// <summary>Adds a list of texts, without the blanks that pad them to one length.</summary>
    public void AddLines(string name, IEnumerable<string> lines)
    {
        AddText(name, string.Join('\n', lines.Select(line => line.TrimEnd(' ', '\0', '\r', '\n').Replace('\n', ' '))));
        Arrays.TextLists.Add(name);
    }

    /// <summary>Adds a matrix of characters, given row by row: one row is a text, and several are a list.</summary>
    public void AddCharacters(string name, int rows, string characters)
    {
        if (rows <= 1 || characters.Length == 0)
        {
            AddText(name, characters);
            return;
        }

        int width = characters.Length / rows;
        AddLines(name, Enumerable.Range(0, rows).Select(row => characters.Substring(row * width, width)));
    }

    /// <summary>Copies a value of another content, under a new name.</summary>
    public void Copy(ArraySet from, string name, string newName)
    {
        if (from.Find(name) is { } array)
        {
            Arrays[newName] = array;
            return;
        }

        Arrays.Texts[newName] = from.Texts[name];
        if (from.TextLists.Contains(name))
        {
            Arrays.TextLists.Add(newName);
        }
    }

    public void PassOver(string name)
    {
        if (depth == 0 || (passedOver.Count < FileLimits.Variables && !passedOver.Contains(name)))
        {
            passedOver.Add(name);
        }
    }

    /// <summary>
    /// Reads the items of a cell or struct array, in column order, and adds them as <see cref="CellStack"/> says.
    /// </summary>
    public void AddItems(string name, long[] shape, Action<ArrayContent, int> readItem)
    {
        double count = ArrayBudget.Count(shape);
        if (depth >= FileLimits.Nesting || shape.Length > FileLimits.Rank
            || shape.Any(length => length is < 0 or > int.MaxValue))
        {
            throw new InvalidDataException($"it is nested more than {FileLimits.Nesting} deep, or has an impossible shape");
        }

        budget.Take($"the items of '{name}'", count * BytesOfAnItem);
        var items = new ArraySet[(int)count];
        int[] lengths = Array.ConvertAll(shape, length => (int)length);
        var cursor = new ArrayCursor(lengths, columnMajor: true);
        for (int i = 0; i < items.Length; i++)
        {
            var item = new ArrayContent(budget, passedOver, depth + 1);
            readItem(item, i);
            items[cursor.Next()] = item.Arrays;
        }

        CellStack.Add(this, name, [.. lengths.Where(length => length != 1)], items);
    }

    /// <summary>
    /// Reads a struct or a cell. It may be a bystander, so one that is damaged or too large is passed over; for the same
    /// reason, readers call this last, when the plain arrays have their memory.
    /// </summary>
    public void AddContainer(string name, Action<ArrayContent> read)
    {
        var inner = new ArrayContent(budget, passedOver);
        try
        {
            read(inner);
        }
        catch (Exception error) when (error is BadInputException or InvalidDataException or IOException)
        {
            string reason = error is BadInputException refusal ? refusal.Cause : $"It is damaged: {error.Message}";
            InputWarnings.Tell($"'{TextFile.Excerpt(name)}' in '{budget.Source}' was passed over. {reason}");
            PassOver(name);
            return;
        }

        foreach (string part in inner.Arrays.Names.Concat(inner.Arrays.Texts.Keys))
        {
            Copy(inner.Arrays, part, part);
        }
    }
}
