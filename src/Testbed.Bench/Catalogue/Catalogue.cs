using System.Reflection;

namespace Testbed.Bench;

/// <summary>A driver, a model or a procedure.</summary>
internal interface IEntry
{
    string Name { get; }
}

/// <summary>One line of the catalogue. As an attribute, the list can name what itself looks entries up.</summary>
[AttributeUsage(AttributeTargets.Assembly, AllowMultiple = true)]
internal sealed class ListedAttribute(Type entry) : Attribute
{
    public Type Entry => entry;
}

/// <summary>Finds the entries that Entries.cs lists, and those that a calling program has added.</summary>
internal static class Catalogue
{
    /// <summary>The name of a driver that a calling program hands over without naming it.</summary>
    public const string OutsideName = "outside";

    private static readonly IEntry[] Listed =
        [.. typeof(Catalogue).Assembly.GetCustomAttributes<ListedAttribute>().Select(line => (IEntry)Activator.CreateInstance(line.Entry)!)];

    public static IEnumerable<T> All<T>() => Listed.OfType<T>();

    /// <summary>The entry of that name; an added one goes before ours. <paramref name="what"/> names its kind in an error.</summary>
    public static T Find<T>(string name, string what, IEnumerable<IEntry>? added = null)
        where T : IEntry
    {
        var known = (added ?? []).Concat(Listed).OfType<T>();
        return known.FirstOrDefault(entry => entry.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            ?? throw (name == OutsideName
                ? new BadInputException($"The {what} '{name}' is a driver in another program.", "Run or resume the experiment from that program.")
                : Spelling.Unknown(what, name, known.Select(entry => entry.Name)));
    }
}
