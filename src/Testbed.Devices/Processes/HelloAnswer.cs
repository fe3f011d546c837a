using System.Globalization;
using System.Text.RegularExpressions;
using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>
/// The key=value words with which a program says what it is. Lists may be written as Python and MATLAB print them.
/// </summary>
internal sealed partial class HelloAnswer
{
    private const int MostKeys = 64;
    private static readonly System.Buffers.SearchValues<char> Gaps = System.Buffers.SearchValues.Create(" \t,;[]()");
    private readonly Dictionary<string, string> _values = new(StringComparer.OrdinalIgnoreCase);

    public HelloAnswer(string text)
    {
        string[] parts = Key().Split(text, MostKeys + 1);
        if (parts[0].Trim().Length > 0)
        {
            throw new BadAnswerException("what follows ok must be words like rows=16");
        }

        for (int i = 1; i < parts.Length; i += 2)
        {
            _values[parts[i].Replace("_", "", StringComparison.Ordinal)] = parts[i + 1].Trim(' ', '\t', ',');
        }
    }

    /// <summary>Up to that many numbers; one that is not finite is NaN.</summary>
    public static double[] Numbers(ReadOnlySpan<char> text, int most)
    {
        List<double> numbers = [];
        foreach (var range in text.SplitAny(Gaps))
        {
            if (text[range] is { IsEmpty: false } word)
            {
                numbers.Add(
                    numbers.Count == most
                        ? throw new BadAnswerException($"it holds more than {most} numbers")
                        : Number(word));
            }
        }

        return [.. numbers];
    }

    public string? Text(string key) =>
        _values.GetValueOrDefault(key) is { } text ? ByteText.Show([.. text.Take(160).Select(c => (byte)c)]) : null;

    public double[]? List(string key, int most) => _values.GetValueOrDefault(key) is not { } text ? null
        : Numbers(text, most) is { Length: > 0 } numbers && numbers.All(double.IsFinite) ? numbers
        : throw new BadAnswerException($"{key} must be a list of numbers");

    public int? Count(string key, int least, int most) => List(key, 1) switch
    {
        null => null,
        [var value] when double.IsInteger(value) && value >= least && value <= most => (int)value,
        _ => throw new BadAnswerException($"{key} must be a whole number from {least} to {most}"),
    };

    /// <summary>Refuses a key that looks like a slip for a known one; others are left to later versions.</summary>
    public void Know(params string[] keys)
    {
        foreach (string key in _values.Keys.Except(keys, StringComparer.OrdinalIgnoreCase))
        {
            if (Spelling.Nearest(key, keys) is { } meant)
            {
                throw new BadAnswerException($"the key {key} is not known; {meant} is");
            }
        }
    }

    private static double Number(ReadOnlySpan<char> word) =>
        double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            ? double.IsFinite(value) ? value : double.NaN
        : word.TrimStart("+-").Equals("inf", StringComparison.OrdinalIgnoreCase) ? double.NaN
        : throw new BadAnswerException($"{ByteText.Quote(word.ToString())} is not a number");

    [GeneratedRegex(@"(?<![^\s,])([A-Za-z_]{1,40}) ?=")]
    private static partial Regex Key();
}
