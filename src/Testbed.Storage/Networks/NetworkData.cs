using System.Globalization;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>S-parameters over frequency, as an analyser or a field solver saved them.</summary>
/// <param name="Source">The file.</param>
/// <param name="FrequenciesHz">The F frequencies.</param>
/// <param name="S">[F,P,P]; NaN where the file lacks a parameter.</param>
/// <param name="Ports">The instrument's number for each of the P ports.</param>
internal sealed record NetworkData(string Source, IReadOnlyList<double> FrequenciesHz, ComplexArray S, IReadOnlyList<int> Ports)
{
    /// <summary>The names of the parameters that the file holds.</summary>
    public IEnumerable<string> ParameterNames =>
        from i in Enumerable.Range(0, Ports.Count)
        from j in Enumerable.Range(0, Ports.Count)
        where !Complex.IsNaN(S[0, i, j])
        select Name(Ports[i], Ports[j]);

    /// <summary>S21, or S10_1 where a port has two digits.</summary>
    public static string Name(int to, int from) => to < 10 && from < 10 ? $"S{to}{from}" : $"S{to}_{from}";

    /// <summary>The ports of a name such as S43, s4_3 or S(4,3), or null.</summary>
    public static (int To, int From)? ParseName(string name)
    {
        string[] parts = name.Trim() is ['S' or 's', .. var rest] ? rest.Trim('(', ')', '[', ']').Split('_', ',') : [];
        parts = parts is [{ Length: 2 or 4 } both] ? [both[..(both.Length / 2)], both[(both.Length / 2)..]] : parts;
        return parts is [var first, var second] && Port(first) is { } to && Port(second) is { } from ? (to, from) : null;

        static int? Port(string text) => int.TryParse(text.Trim(), NumberStyles.None, CultureInfo.InvariantCulture, out int port) && port is >= 1 and <= FileLimits.Ports ? port : null;
    }

    /// <summary>One parameter over frequency, named by the instrument's ports.</summary>
    public Complex[] Parameter(string name)
    {
        List<int> ports = [.. Ports];
        var (i, j) = ParseName(name) is var (to, from) ? (ports.IndexOf(to), ports.IndexOf(from)) : (-1, -1);
        return i >= 0 && j >= 0 && !Complex.IsNaN(S[0, i, j])
            ? [.. Enumerable.Range(0, FrequenciesHz.Count).Select(f => S[f, i, j])]
            : throw new BadInputException($"{Source} has no parameter '{name}'.", $"Choose one of {string.Join(", ", ParameterNames.Take(16))}.");
    }

    /// <summary><c>frequency[F]</c>, <c>S[F,P,P]</c> and <c>ports[P]</c>.</summary>
    public ArraySet ToArrays() => new()
    {
        ["frequency"] = ComplexArray.FromReal(FrequenciesHz),
        ["S"] = S,
        ["ports"] = ComplexArray.FromWhole(Ports),
    };
}
