using Testbed.Numerics;
using Testbed.Storage;

namespace Testbed.Tests.Storage;

internal static class Judge
{
    /// <summary>Asserts equal names, shapes, values and texts.</summary>
    public static void Same(ArraySet expected, ArraySet actual, string what)
    {
        Assert.Equal($"{what}: {Outline(expected)}", $"{what}: {Outline(actual)}");
        Assert.All(expected.Names, name => Assert.True(expected[name].Data.SequenceEqual(actual[name].Data), $"{what}: {name}"));
    }

    public static string Refusal(Action read) => Assert.Throws<BadInputException>(read).Message;

    public static CalibratedTable Table(string text, string source, ICollection<string> warnings, ImportOptions? options = null) =>
        TableImport.Assemble(TableRows.Read(text, source, options ?? new(), warnings), source);

    public static ArraySet Read(byte[] bytes) => ArrayFile.Read(new MemoryStream(bytes), "sample");

    /// <summary>One array of each kind and rank, and texts.</summary>
    public static ArraySet Sample() => new()
    {
        ["Y"] = new ComplexArray([.. Enumerable.Range(0, 24).Select(i => new Complex(i, -0.5 * i))], 2, 3, 4),
        ["frequency"] = ComplexArray.FromReal([1e9, 2.5e9]),
        ["states"] = ComplexArray.FromWhole([3, -1, 0]),
        ["scalar"] = new ComplexArray([new Complex(1, 2)]),
        ["none"] = new ComplexArray(0, 3),
        Texts = { ["design"] = "dft 90° é", ["blank"] = "" },
    };

    private static string Outline(ArraySet set) =>
        string.Join(' ', set.Names.Select(name => name + set[name]).Concat(set.Texts.Select(text => $"{text.Key}='{text.Value}'")).Order(StringComparer.Ordinal));
}
