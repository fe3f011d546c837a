using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>
/// Makes plain arrays of the items of a cell or struct array. What all items hold in one shape is stacked, with the
/// item's index first. The rest is named by its place: <c>c.column2</c> in a table, else <c>c.item7</c>.
/// </summary>
internal static class CellStack
{
    /// <param name="content">Gains the arrays.</param>
    /// <param name="name">The cell's name, with which every name in an item starts.</param>
    /// <param name="shape">The cell's dimensions that are not 1.</param>
    /// <param name="items">In row order.</param>
    public static void Add(ArrayContent content, string name, int[] shape, ArraySet[] items)
    {
        var holders = items.Index()
            .SelectMany(item => item.Item.Names.Concat(item.Item.Texts.Keys), (item, part) => (Part: part, item.Index))
            .ToLookup(held => held.Part, held => held.Index);
        foreach (var held in holders)
        {
            string part = held.Key, field = part[name.Length..];
            if (items.Length == 1)
            {
                content.Copy(items[0], part, part);
                continue;
            }

            if (TryStack(content, part, part, shape, items))
            {
                continue;
            }

            var places = shape.Length == 2 ? held.GroupBy(index => index % shape[1]) : held.GroupBy(_ => -1);
            foreach (var column in places)
            {
                bool whole = column.Key >= 0 && column.Count() == shape[0];
                if (whole
                    && TryStack(content, part, $"{name}.column{column.Key + 1}{field}", [shape[0]],
                        [.. column.Select(i => items[i])]))
                {
                    continue;
                }

                foreach (int index in column.Where(index => items[index].Find(part) is not { Data.Length: 0 }))
                {
                    content.Copy(items[index], part, $"{name}.item{Place(index, shape)}{field}");
                }
            }
        }
    }

    // As MATLAB counts: item2_3 is c{2,3}.
    private static string Place(int index, int[] shape)
    {
        int[] place = new int[shape.Length];
        for (int d = shape.Length - 1; d >= 0; d--)
        {
            (index, place[d]) = Math.DivRem(index, shape[d]);
        }

        return string.Join('_', place.Select(at => at + 1));
    }

    private static bool TryStack(ArrayContent content, string part, string name, int[] shape, ArraySet[] items)
    {
        if (items.All(item => item.Texts.ContainsKey(part) && !item.TextLists.Contains(part)))
        {
            // A row of the cell is a line: labs keep a word for each board side by side.
            var rows = items.Select(item => item.Texts[part].TrimEnd()).Chunk(items.Length / shape[0]);
            content.AddLines(name, rows.Select(row => string.Join(' ', row)));
            return true;
        }

        if (items[0].Find(part) is not { } first)
        {
            return false;
        }

        int[] inner = Bare(first);
        if (shape.Length + inner.Length > FileLimits.Rank
            || !items.All(item => item.Find(part) is { } other && Bare(other).SequenceEqual(inner)))
        {
            return false;
        }

        var stack = content.Add(name, [.. shape, .. inner], items.Min(item => item[part].Kind));
        for (int i = 0; i < items.Length; i++)
        {
            items[i][part].Data.CopyTo(stack.Data, i * first.Data.Length);
        }

        return true;
    }

    // MATLAB gives a number or a vector two dimensions.
    private static int[] Bare(ComplexArray array) =>
        array.Shape.Count(length => length != 1) <= 1 ? [.. array.Shape.Where(length => length != 1)] : [.. array.Shape];
}
