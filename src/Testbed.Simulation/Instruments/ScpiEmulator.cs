using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Testbed.Simulation;

/// <summary>A command that the instrument refuses; the message is its entry in the error queue.</summary>
internal sealed class ScpiRefusal(int code, string text) : Exception($"{code},\"{text}\"");

/// <summary>What every emulated SCPI instrument does: parsing, the common commands, number formats and the error queue.</summary>
internal abstract class ScpiEmulator : BoardEmulator
{
    private const int MostLineLength = 4096, MostErrors = 30;
    private readonly List<(Regex Header, Func<string[], string?> Run)> _commands = [];
    private readonly Dictionary<string, Func<string[], string?>> _resolved = [];
    private readonly Queue<string> _errors = new();
    private readonly StringBuilder _line = new();
    private int _bits;
    private bool _swapped;
    private long _sweeps;

    protected ScpiEmulator(InstrumentDialect dialect, string model)
    {
        Dialect = dialect;
        string maker = dialect switch { InstrumentDialect.RohdeSchwarz => "Rohde-Schwarz", InstrumentDialect.LibreVna => "LibreVNA", _ => "Keysight Technologies" };
        Query("*IDN", () => $"{maker},{model} emulated by Testbed,0,1");
        Query("*ESR", EventStatus);
        Query("*OPC", () => "1");
        Command("*CLS", _ => _errors.Clear());
        Command("*RST", _ => Reset());
        Command("*WAI", _ => { });
        if (dialect == InstrumentDialect.LibreVna)
        {
            return;
        }

        Query("SYSTem:ERRor[:NEXT]", () => _errors.TryDequeue(out string? error) ? error : "0,\"No error\"");
        Command("FORMat[:DATA]", a => _bits = Choice(a, "ASCii", "REAL") == 0 ? 0 : a is [_] or [_, "32"] ? 32 : a is [_, "64"] ? 64 : throw Illegal());
        Command("FORMat:BORDer", a => _swapped = Choice(a, "NORMal", "SWAPped") == 1);
    }

    /// <summary>The sweep, counting from 1, that ends in a hardware error; null for none.</summary>
    public int? FailingSweep { get; init; }

    protected InstrumentDialect Dialect { get; }

    public override void Reset() => (_bits, _swapped) = (0, Dialect == InstrumentDialect.RohdeSchwarz);

    public override void Receive(ReadOnlySpan<byte> bytes)
    {
        foreach (byte next in bytes)
        {
            if (next == '\n')
            {
                RunLine(_line.ToString());
                _line.Clear();
            }
            else if (_line.Length < MostLineLength)
            {
                _line.Append((char)next);
            }
        }
    }

    protected static ScpiRefusal Illegal() => new(-224, "Illegal parameter value");

    protected static string Argument(string[] arguments, int index = 0) => index < arguments.Length ? arguments[index] : throw new ScpiRefusal(-109, "Missing parameter");

    /// <summary>The index of the choice that the first argument spells, in short or long form.</summary>
    protected static int Choice(string[] arguments, params string[] choices) =>
        Array.FindIndex(choices, choice => new[] { choice, Short(choice) }.Contains(Argument(arguments), StringComparer.OrdinalIgnoreCase)) is >= 0 and var index ? index : throw Illegal();

    /// <summary>The frequencies of a linear sweep.</summary>
    protected static double[] Spread(double startHz, double stopHz, double points) =>
        [.. Enumerable.Range(0, (int)points).Select(f => startHz + ((stopHz - startHz) * f / Math.Max(points - 1, 1)))];

    protected static bool Switch(string[] arguments) => Choice(arguments, "OFF", "ON", "0", "1") % 2 == 1;

    /// <summary>Adds a command; its header is written as in a manual, with optional parts in brackets.</summary>
    protected void Command(string header, Action<string[]> run) => _commands.Add((Pattern(header), arguments =>
    {
        run(arguments);
        return null;
    }
    ));

    protected void Query(string header, Func<string> answer) => Query(header, _ => answer());

    protected void Query(string header, Func<string[], string> answer) => _commands.Add((Pattern(header + "?"), answer));

    /// <summary>Adds a number that can be set within limits, and asked for.</summary>
    protected void Setting(string header, double least, double most, Func<double> get, Action<double> set)
    {
        Query(header, () => get().ToString(CultureInfo.InvariantCulture));
        Command(header, arguments => set(Number(Argument(arguments)) is var value && value >= least && value <= most ? value : throw new ScpiRefusal(-222, "Data out of range")));
    }

    /// <summary>Counts a sweep, and refuses the one that is to fail.</summary>
    protected void StartSweep()
    {
        if (++_sweeps == FailingSweep)
        {
            throw new ScpiRefusal(-240, "Hardware error; source unleveled");
        }
    }

    /// <summary>Numbers in the chosen format; a block has one character a byte.</summary>
    protected string Numbers(IEnumerable<double> values)
    {
        if (_bits == 0)
        {
            return string.Join(',', values.Select(value => value.ToString("+0.00000000000E+000;-0.00000000000E+000", CultureInfo.InvariantCulture)));
        }

        byte[] bytes = [.. values.Select(value => _bits == 32 ? BitConverter.GetBytes((float)value) : BitConverter.GetBytes(value)).SelectMany(number => _swapped ? number : Enumerable.Reverse(number))];
        string length = bytes.Length.ToString(CultureInfo.InvariantCulture);
        return $"#{length.Length}{length}{Encoding.Latin1.GetString(bytes)}";
    }

    private static string Short(string word) => string.Concat(word.Where(c => !char.IsLower(c)));

    private static Regex Pattern(string header) => new(
        "^" + Regex.Replace(header, @"[A-Za-z]+[0-9]?|[\[\]*?]", part => part.Value switch
        {
            "[" => "(",
            "]" => ")?",
            "*" or "?" => "\\" + part.Value,
            var word => $"({Short(word)}|{word.ToUpperInvariant()})1?",
        }) + "$");

    private static double Number(string text)
    {
        string upper = text.ToUpperInvariant().Replace(" ", "", StringComparison.Ordinal);
        (string Name, double Factor)[] units = [("GHZ", 1e9), ("MHZ", 1e6), ("KHZ", 1e3), ("HZ", 1), ("DBM", 1), ("", 1)];
        var (name, factor) = Array.Find(units, unit => upper.EndsWith(unit.Name, StringComparison.Ordinal));
        return double.TryParse(upper[..^name.Length], NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value * factor : throw new ScpiRefusal(-104, "Data type error");
    }

    private string EventStatus()
    {
        int status = _errors.Aggregate(0, (bits, error) => bits | (error.StartsWith("-1", StringComparison.Ordinal) ? 32 : 16));
        _errors.Clear();
        return status.ToString(CultureInfo.InvariantCulture);
    }

    private void RunLine(string line)
    {
        List<string> answers = [];
        string path = "";
        foreach (string unit in line.Split(';', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries))
        {
            // After a semicolon, a header without a colon in front stays in the last one's subsystem.
            string[] parts = unit.Split([' ', '\t'], 2);
            string header = (unit[0] is ':' or '*' ? parts[0].TrimStart(':') : path + parts[0]).ToUpperInvariant();
            path = unit[0] == '*' ? path : header[..(header.LastIndexOf(':') + 1)];
            try
            {
                if (Resolve(header)(parts is [_, var rest] ? [.. rest.Split(',').Select(argument => argument.Trim(' ', '\'', '"'))] : []) is { } answer)
                {
                    answers.Add(answer);
                }
            }
            catch (ScpiRefusal refusal)
            {
                if (_errors.Count < MostErrors)
                {
                    _errors.Enqueue(refusal.Message);
                }
            }
        }

        if (answers.Count > 0)
        {
            Hardware.Send(Encoding.Latin1.GetBytes(string.Join(';', answers) + "\n"));
        }
    }

    private Func<string[], string?> Resolve(string header) => _resolved.TryGetValue(header, out var known)
        ? known
        : _resolved[header] = _commands.Find(command => command.Header.IsMatch(header)).Run ?? throw new ScpiRefusal(-113, "Undefined header");
}
