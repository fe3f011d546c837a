namespace Testbed.Numerics;

/// <summary>Named arrays and short texts: the content of a block file, an estimate or the truth.</summary>
public sealed class ArraySet
{
    private readonly OrderedDictionary<string, ComplexArray> _arrays = [];

    /// <summary>The names of the arrays, in the order they were added.</summary>
    public IReadOnlyList<string> Names => _arrays.Keys;

    /// <summary>Texts stored beside the arrays, such as the description of a designed schedule.</summary>
    public IDictionary<string, string> Texts { get; } = new OrderedDictionary<string, string>();

    /// <summary>The names of the texts that are lists, with an item on each line.</summary>
    internal HashSet<string> TextLists { get; } = [];

    /// <summary>The variables of the file that could not be read, for messages.</summary>
    internal List<string> Unread { get; } = [];

    /// <summary>The array of that name; reading a missing one is bad input.</summary>
    public ComplexArray this[string name]
    {
        get => Find(name) ?? throw MissingArray.Error(this, name);
        set => _arrays[name] = value;
    }

    /// <summary>The array of that name, or null.</summary>
    public ComplexArray? Find(string name) => _arrays.GetValueOrDefault(name);

    /// <summary>Whether there is an array of that name.</summary>
    public bool Contains(string name) => _arrays.ContainsKey(name);

    /// <summary>A set with the arrays and texts of both; <paramref name="other"/> wins. Values are shared.</summary>
    public ArraySet With(ArraySet other)
    {
        var union = new ArraySet();
        foreach (var source in (ReadOnlySpan<ArraySet>)[this, other])
        {
            foreach (var (name, array) in source._arrays)
            {
                union[name] = array;
            }

            foreach (var (name, text) in source.Texts)
            {
                union.Texts[name] = text;
            }

            union.TextLists.UnionWith(source.TextLists);
            union.Unread.AddRange(source.Unread);
        }

        return union;
    }

    /// <summary>Removes an array, and says whether it was there.</summary>
    public bool Remove(string name) => _arrays.Remove(name);

    /// <summary>The items of a list of texts, or the one text.</summary>
    internal string[] Lines(string name) => TextLists.Contains(name) ? Texts[name].Split('\n') : [Texts[name]];

    /// <summary>For messages: the first arrays with their shapes, and the texts.</summary>
    internal string Outline()
    {
        const int Most = 20;
        string[] all =
        [
            .. Names.Select(name => $"{name}{_arrays[name]}"),
            .. Texts.Keys.Select(name => $"{name} (text)"),
            .. Unread.Select(name => $"{name} (not read: save it as plain numbers or characters)"),
        ];
        return all.Length == 0 ? "nothing" : string.Join(", ", all.Take(Most)) + (all.Length > Most ? " and more" : "");
    }
}
