using System.Globalization;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>Reads Touchstone 1 and 2 files. Y, Z, H and G parameters become S; noise data are passed over.</summary>
internal sealed class Touchstone(string source)
{
    private static readonly char[] Blanks = [' ', '\t', ';', '\u00A0', '"'];
    private readonly TouchstoneLayout _layout = new() { Ports = PortsInName(source) };
    private readonly List<double> _numbers = [];
    private readonly List<(int Line, int Count)> _lines = [];
    private Section _section;
    private bool _hasOptions;
    private int _line;

    private enum Section
    {
        Data,
        References,
        Information,
        Ended,
    }

    public static bool Recognises(string text, string source)
    {
        if (PortsInName(source) is not null || source.EndsWith(".ts", StringComparison.OrdinalIgnoreCase))
        {
            return true;
        }

        foreach (var raw in text.AsSpan().EnumerateLines())
        {
            if (raw.Trim() is { IsEmpty: false } line and not ['!', ..])
            {
                return line.StartsWith("[version]", StringComparison.OrdinalIgnoreCase)
                    || (line[0] == '#' && Words(line[1..]) is [var unit, _, ..] words && NetworkUnits.Hertz(unit) is not null && new TouchstoneLayout().ReadOptions(words) is null);
            }
        }

        return false;
    }

    public static NetworkData Parse(string text, string source) => new Touchstone(source).Read(text);

    private static int? PortsInName(string source) => Path.GetExtension(source).ToLowerInvariant() is ['.', 's' or 'y' or 'z' or 'h' or 'g', .. var digits, 'p']
        ? Count(digits)
        : null;

    private static int? Count(string text) => int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int count) ? count : null;

    private static string[] Words(ReadOnlySpan<char> line) => line.ToString().ToLowerInvariant().Split('!')[0].Split(Blanks, StringSplitOptions.RemoveEmptyEntries);

    private NetworkData Read(string text)
    {
        foreach (var range in text.AsSpan().Split('\n'))
        {
            _line++;
            var line = text.AsSpan(range);
            line = line[..(line.IndexOf('!') is >= 0 and var comment ? comment : line.Length)].Trim(Blanks);
            if (line.IsEmpty || _section == Section.Ended)
            {
                continue;
            }

            if (line[0] == '[' && line.IndexOf(']') is > 0 and var close)
            {
                ReadKeyword(line[1..close].ToString(), line[(close + 1)..]);
            }
            else if (line[0] == '#' && _section != Section.Information)
            {
                ReadOptions(line[1..]);
            }
            else if (_section == Section.References || (_section == Section.Data && _hasOptions))
            {
                ReadNumbers(line);
            }
        }

        return _numbers.Count > 0 ? Assemble() : throw new BadInputException(
            _hasOptions ? $"{source} holds no network data." : $"{source} has no option line, so its units and format are unknown.",
            _hasOptions ? "Save it again after a sweep." : "Put a line such as '# GHz S MA R 50' above the data.");
    }

    private void ReadOptions(ReadOnlySpan<char> line)
    {
        // The format says that only the first option line counts.
        if (!_hasOptions && _layout.ReadOptions(Words(line)) is { } unknown)
        {
            throw Error(_line, $"'{TextFile.Excerpt(unknown)}' is no Touchstone option.", "Write a line such as '# GHz S MA R 50', and start comments with '!'.");
        }

        _hasOptions = true;
    }

    private void ReadKeyword(string keyword, ReadOnlySpan<char> rest)
    {
        string key = TextTable.Key(keyword), value = string.Join(' ', Words(rest));
        if (_section == Section.Information && key != "endinformation")
        {
            return;
        }

        _section = key switch { "reference" => Section.References, "begininformation" => Section.Information, "noisedata" or "end" => Section.Ended, _ => Section.Data };
        switch (key)
        {
            case "version" when value is ['1' or '2', ..]:
                _layout.IsVersion2 = value[0] == '2';
                break;
            case "numberofports" when Count(value) is { } ports:
                _layout.Ports = ports;
                break;
            case "numberoffrequencies" when Count(value) is { } frequencies:
                _layout.Frequencies = frequencies;
                break;
            case "twoportdataorder" when value is "12_21" or "21_12":
                _layout.ColumnsFirst = value == "21_12";
                break;
            case "matrixformat" when value is "full" or "lower" or "upper":
                _layout.Matrix = value;
                break;
            case "reference":
                ReadNumbers(rest);
                break;
            case "networkdata" or "noisedata" or "end" or "begininformation" or "endinformation" or "numberofnoisefrequencies":
                break;
            case "mixedmodeorder":
                throw Error(_line, "the data are mixed-mode, and would be mistaken for those of single ports.", "Export single-ended S-parameters.");
            default:
                throw Error(_line, $"'[{TextFile.Excerpt(keyword)}] {TextFile.Excerpt(value)}' is no keyword and value of Touchstone 2.", "Correct the line, or export the file again.");
        }
    }

    private void ReadNumbers(ReadOnlySpan<char> line)
    {
        var target = _section == Section.References ? _layout.References : _numbers;
        int before = target.Count;

        // The format has no thousands marks, so a comma is decimal unless the line has points.
        bool points = line.Contains('.');
        foreach (var range in line.SplitAny(points ? [.. Blanks, ','] : Blanks))
        {
            if (line[range] is { IsEmpty: false } word)
            {
                // Solvers write a parameter of zero as -inf dB.
                target.Add(NumberText.TryParse(word, out double number, points ? '.' : ',') ? number
                    : word.Equals("-inf", StringComparison.OrdinalIgnoreCase) && _layout.Format == PairFormat.DecibelAngle ? double.NegativeInfinity
                    : throw Error(_line, $"'{TextFile.Excerpt(word)}' is not a finite number.", "Correct it, and start comments with '!'."));
            }
        }

        if (_section == Section.References)
        {
            _section = target.Count >= _layout.Ports ? Section.Data : _section;
        }
        else if (target.Count > before)
        {
            _lines.Add((_line, target.Count - before));
        }
    }

    private NetworkData Assemble()
    {
        // Only the name tells version 1's ports, but the first record ends where the next odd count of numbers starts.
        _layout.Ports ??= (int)Math.Sqrt((_lines[0].Count + _lines.Skip(1).TakeWhile(line => line.Count % 2 == 0).Sum(line => line.Count)) / 2);
        int ports = _layout.Ports.Value;
        if (ports is < 1 or > FileLimits.Ports || (_layout.Parameter is 'h' or 'g' && ports != 2) || (_layout.References.Count > 0 && _layout.References.Count != ports))
        {
            throw new BadInputException($"{source} has {ports} ports, which its parameters or references do not allow; the limit is {FileLimits.Ports}.", "Check the extension (.s2p for two ports) and [Number of Ports].");
        }

        List<int> starts = FindRecords();
        var s = new ArrayBudget(source, 2L * _numbers.Count).Allocate("S", [starts.Count, ports, ports], NumberKind.Complex);
        double[] frequencies = new double[starts.Count];
        var entries = _layout.Entries.ToArray();
        for (int f = 0, at = 0; f < starts.Count; f++)
        {
            frequencies[f] = _numbers[at++] * _layout.Hertz;
            foreach (var (i, j) in entries)
            {
                s[f, i, j] = _layout.Format.ToComplex(_numbers[at++], _numbers[at++]);
                s[f, j, i] = _layout.Matrix == "full" ? s[f, j, i] : s[f, i, j];
            }

            var matrix = s.Data.AsSpan(f * ports * ports, ports * ports);
            if (frequencies[f] is < 0 or double.PositiveInfinity || !double.IsFinite(Vectors.Energy(matrix)) || (_layout.Parameter != 's' && !_layout.TryConvertToS(matrix)))
            {
                throw Error(starts[f], "the frequency is negative, or the numbers give no finite S-parameters.", "Check the option line and the references.");
            }
        }

        return new NetworkData(source, frequencies, s, [.. Enumerable.Range(1, ports)]);
    }

    /// <summary>The line on which each frequency starts.</summary>
    private List<int> FindRecords()
    {
        const int NoiseRecord = 5;
        List<int> starts = [];
        int length = _layout.RecordLength, at = 0;
        foreach (var (line, count) in _lines)
        {
            if (at % length == 0)
            {
                // In version 1, a two-port's noise data start where the frequency falls back.
                if (!_layout.IsVersion2 && _layout.Ports == 2 && at > 0 && count == NoiseRecord && _numbers[at] <= _numbers[at - length])
                {
                    break;
                }

                starts.Add(line);
            }
            else if (count % 2 == 1 && !_layout.IsVersion2)
            {
                throw Incomplete();
            }

            at += (at % length) + count <= length ? count : throw Incomplete();
        }

        return at % length != 0 ? throw Incomplete()
            : _layout.Frequencies is not { } stated || stated == starts.Count ? starts
            : throw Error(starts[^1], $"the data end after {starts.Count} frequencies, but [Number of Frequencies] is {stated}.", "Save or copy the file again.");

        BadInputException Incomplete() => Error(
            starts[^1],
            $"the frequency that starts here does not have the {length} numbers that {_layout.Ports} ports need.",
            "Check that the extension gives the number of ports (.s2p for two), and that the file is complete.");
    }

    private BadInputException Error(int line, string cause, string cure) => new($"{source}, line {line}: {cause}", cure);
}
