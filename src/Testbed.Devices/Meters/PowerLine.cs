using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>Reads the power on a meter's line.</summary>
internal sealed class PowerLine
{
    // Meters mark a missing value with numbers such as -1000 or 9.91e37.
    private const double LeastDbm = -300, MostDbm = 200;
    private static readonly string[] PowerWords = ["p", "pwr", "power", "rssi", "rsrp", "rss", "level", "value", "reading"];
    private readonly MeterSettings _settings;
    private readonly NumberField _power;
    private readonly (NumberField Field, string Text)? _only;

    public PowerLine(MeterSettings settings)
    {
        _settings = settings;
        _power = new NumberField(Column(settings.Column, "column"), settings.DecimalComma);
        _only = settings.Only is null ? null
            : settings.Only.Split('=', 2, StringSplitOptions.TrimEntries) is [var column, { Length: > 0 } text]
                ? (new NumberField(Column(column, "only"), settings.DecimalComma), text)
                : throw new BadInputException(
                    $"radio.meter.only is {ByteText.Quote(settings.Only)}.", "Write COLUMN=TEXT, as in 2=17.");
    }

    /// <summary>Why the last line gave no power: a clause, and the cure.</summary>
    public (string Clause, string Cure) Trouble { get; private set; }

    /// <summary>
    /// The power in dBm, or null for a line without one. Throws for a line that could be read in a wrong way.
    /// </summary>
    public double? Read(string line)
    {
        var numbers = _power.Read(line);
        if (_only is var (field, text) && !text.Equals(field.Text(line), StringComparison.OrdinalIgnoreCase))
        {
            return None("is not one of those chosen", "Check radio.meter.only.");
        }

        numbers = numbers.Length > 1 && Array.FindAll(numbers, number => Stated(number) is not null) is [_] stated
            ? stated
            : numbers;
        if (line.StartsWith('#') && (numbers.Length != 1 || line is not [_, '-' or '+' or (>= '0' and <= '9'), ..]))
        {
            return None("is a comment", "Check that the meter is measuring.");
        }

        if (line.Trim() is ['(', >= '0' and <= '9', .., ')'] && numbers.Length == 1 && _settings.Column is null)
        {
            return None(
                "has its number in brackets, which may stand for a minus sign",
                "Let the meter send the sign, or set radio.meter.column to 1 if the number is positive.");
        }

        return numbers switch
        {
            [] => None(
                _settings.Column is null ? "holds no number" : $"holds no number in column {_settings.Column}",
                "Check radio.meter.query, radio.meter.column and radio.meter.baud."),
            [var number] when _settings.Column is not null || Stated(number) is not null || !IsRemark(line, number.Value) =>
                Power(number, line),
            _ => None(
                numbers.Length == 1 ? "may not be a reading" : $"holds {numbers.Length} numbers",
                "Set radio.meter.column to the place of the power, counted from 1, or to its name. "
                + "For numbers like -42,5 set radio.meter.decimalComma."),
        };
    }

    // "CH1 -42" and "RSSI: 12" are readings, but "Firmware 1.2 ready" and "-113,Undefined header" are none.
    private static bool IsRemark(string line, double number)
    {
        string letters = string.Concat(line.Select(c => char.IsLetter(c) ? char.ToLowerInvariant(c) : ' '));
        string[] words = [.. letters.Split(' ', StringSplitOptions.RemoveEmptyEntries).Except(["e", "db", "nan", "inf"])];
        bool isError = words.Any(word => word.StartsWith("err", StringComparison.Ordinal))
            || (line.Contains(',') && line[0] == '-');
        return words.Length > 0 && (isError || (number >= 0 && !words.Intersect(PowerWords).Any()));
    }

    private static string? Column(string? column, string key) => column?.Trim() is "" or "0"
        ? throw new BadInputException(
            $"radio.meter.{key} names the column '{column}'.", "Count columns from 1, or give a name.")
        : column?.Trim();

    private static PowerUnit? Stated(Quantity number) =>
        Enum.TryParse(number.Unit.Replace('µ', 'u').Replace('μ', 'u'), ignoreCase: true, out PowerUnit unit) ? unit : null;

    private double? None(string clause, string cure)
    {
        Trouble = (clause, cure);
        return null;
    }

    private double? Power(Quantity number, string line)
    {
        var stated = Stated(number);
        bool isOther = stated is null
            ? number.Unit.ToUpperInvariant() is not ("" or "DB" or "DBFS")
            : stated != (_settings.Unit ?? stated);
        if (isOther)
        {
            string unit = _settings.Unit is null ? "a unit of power" : "the unit of radio.meter.unit";
            throw new DeviceFaultException(
                $"The meter sends {ByteText.Quote(line)}, which is not in {unit}.",
                "Correct radio.meter.unit or radio.meter.column, or set the meter to dBm.");
        }

        double dbm = (stated ?? _settings.Unit) switch
        {
            null or PowerUnit.Dbm => number.Value,
            PowerUnit.Dbw => number.Value + 30,
            PowerUnit.W => 10 * Math.Log10(number.Value * 1e3),
            PowerUnit.Mw => 10 * Math.Log10(number.Value),
            PowerUnit.Uw => 10 * Math.Log10(number.Value * 1e-3),
            _ => 10 * Math.Log10(number.Value * 1e-6),
        };
        return dbm is > LeastDbm and < MostDbm
            ? dbm + _settings.OffsetDb
            : None(
                "holds no possible power",
                "Check that the meter has a signal, and radio.meter.column and radio.meter.unit.");
    }
}
