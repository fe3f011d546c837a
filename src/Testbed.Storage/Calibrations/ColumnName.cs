using System.Text.RegularExpressions;

namespace Testbed.Storage;

/// <summary>What a column of a state table holds. Of the forms of a gain, the first that a table has is used.</summary>
internal enum ColumnRole
{
    Unknown,

    /// <summary>Known to be no part of the table.</summary>
    Other,
    State,
    Element,
    Bias,
    Uncertainty,
    Frequency,
    Real,
    Imaginary,
    Phase,
    GainDb,
    LossDb,
    Magnitude,

    /// <summary>A gain with no unit.</summary>
    Gain,
}

/// <summary>
/// The name of a column as analysers, field solvers and people write it: <c>amp_dB</c>, <c>cang_deg(S(1,1)) [deg] -
/// C='1pF'</c>.
/// </summary>
internal sealed partial record ColumnName(int Column, string Text, ColumnRole Role)
{
    private static readonly (ColumnRole Role, string[] Keys)[] Fixed =
    [
        (ColumnRole.State, ["state", "stateindex", "stateno", "stateid", "statenumber", "code", "daccode", "dac", "level"]),
        (ColumnRole.Element, ["element", "elementindex", "elementno", "elementid", "cell"]),
        (ColumnRole.Bias, ["biasv", "biasvolts", "bias", "voltagev", "voltage", "volts", "biasvoltage", "biasvoltagev",
            "vbias", "vbiasv", "v"]),
        (ColumnRole.Uncertainty, ["uncertainty"]),
    ];

    private static readonly string[] Frequency = ["frequency", "freq", "stimulus", "f"];
    private static readonly string[] Real = ["re", "real"];
    private static readonly string[] Imaginary = ["im", "imag", "imaginary"];
    private static readonly string[] Phase = ["phase", "pha", "ph", "ang", "cang", "arg", "∠"];
    private static readonly string[] Radians = ["rad", "radian", "radians"];
    private static readonly string[] Angle = [.. Radians, "angle", "phi", "φ", "deg", "degree", "degrees", "°"];
    private static readonly string[] Loss = ["loss", "attenuation", "atten", "att", "rl", "il"];
    private static readonly string[] Decibels = ["db", "log", "logmag", "mlog"];
    private static readonly string[] Magnitude =
    [
        "magnitude", "mag", "magn", "amplitude", "ampl", "amp", "abs", "modulus", "lin", "linear", "linmag", "mlin",
    ];
    private static readonly string[] Gain = ["gain", "gamma", "γ", "reflection", "refl", "transmission", "rho"];
    private static readonly string[] Fillers =
    [
        "coefficient", "coeff", "coef", "shift", "return", "insertion", "in", "of", "part", "level", "measured", "meas",
    ];
    private static readonly string[] Vocabulary =
    [
        .. Real, .. Imaginary, .. Phase, .. Angle, .. Loss, .. Decibels, .. Magnitude, .. Gain, .. Fillers,
    ];
    private static readonly string[] Units = ["db", "deg", "degrees", .. Radians, "khz", "mhz", "ghz", "hz"];
    private static readonly string[] NotOfTheState =
    [
        "std", "stdev", "error", "err", "sigma", "deviation", "variance", "noise", "snr", "antenna", "lna", "cable",
    ];
    private static readonly string[] Circumstances =
    [
        "theta", "incidence", "incident", "azimuth", "elevation", "temp", "temperature", "time", "timestamp", "date",
        "index", "idx", "unnamed", "no", "nr", "id", "bit", "bits", "comment", "note", "current", "capacitance", "ma",
        "mm", "um", "pf", "ff", "nh", "ohm", "v", "mv",
    ];

    /// <summary>What turns a value into hertz or degrees.</summary>
    public double Scale { get; init; } = 1;

    /// <summary>The S-parameter in the name, if any.</summary>
    public string? Parameter { get; init; }

    /// <summary>The words that name neither a quantity nor a unit, and so may name a state.</summary>
    public string[] Label { get; init; } = [];

    /// <summary>Whether it has no label but its S-parameter.</summary>
    public bool IsPlain { get; init; } = true;

    /// <summary>Whether it names its quantity, and not only a unit that others share.</summary>
    public bool IsSure { get; init; } = true;

    public bool IsGain => Role >= ColumnRole.GainDb;

    public static ColumnName Parse(int column, string text)
    {
        string key = TextTable.Key(text), bare = Noise().Replace(text[..Math.Min(text.Length, 400)], "$1 ");
        if (Array.Find(Fixed, known => known.Keys.Contains(key)) is { Keys: not null } found)
        {
            return new(column, text, found.Role);
        }

        // What a solver adds about its variables has units too.
        var parameter = ParameterName().Match(bare);
        string rest = bare.Remove(parameter.Index, parameter.Length).Insert(parameter.Index, " ");
        string[] words = Words(Variables().Match(rest) is { Success: true, Index: > 0 } tail ? rest[..tail.Index] : rest);
        bool Has(string[] some) => words.Intersect(some).Any();
        bool quantity = parameter.Success || Has([.. Phase, .. Loss, .. Magnitude, .. Gain, .. Real, .. Imaginary, "logmag"]);
        if (!quantity && words.Length <= 3
            && words.Where(word => NetworkUnits.Hertz(word) is null && word != "in").ToList() is [var only]
            && Frequency.Contains(only))
        {
            double hertz = words.Select(NetworkUnits.Hertz).FirstOrDefault(unit => unit is not null) ?? 1;
            return new(column, text, ColumnRole.Frequency) { Scale = hertz };
        }

        bool ofPower = Has(["%", "power", "squared"]) || bare.Contains("^2", StringComparison.Ordinal) || bare.Contains('²');
        var role = Has(NotOfTheState) || (words.Length == 0 && !quantity && column == 0) ? ColumnRole.Other
            : !quantity && Has(Circumstances) && !(Has([.. Angle, .. Decibels]) && words.Any(IsNumber)) ? ColumnRole.Other
            : Has(Real) ? ColumnRole.Real
            : Has(Imaginary) ? ColumnRole.Imaginary
            : Has(Phase) || Has(Angle) ? ColumnRole.Phase
            : ofPower && !Has(Decibels) ? ColumnRole.Unknown
            : Has(Loss) ? (Has(["lin", "linear"]) ? ColumnRole.Unknown : ColumnRole.LossDb)
            : Has(Decibels) ? ColumnRole.GainDb
            : Has(Magnitude) || bare.Count('|') == 2 ? ColumnRole.Magnitude
            : quantity ? ColumnRole.Gain
            : ColumnRole.Unknown;
        bool plain = Words(rest).All(Vocabulary.Contains);
        return new(column, text, role)
        {
            Scale = role == ColumnRole.Phase && Has(Radians) ? 180 / Math.PI : 1,
            Parameter = parameter.Success ? Canonical(parameter.Value) : null,
            Label = [.. Words(bare).Where(word => !Vocabulary.Contains(word))],
            IsPlain = plain,
            IsSure = quantity,
        };
    }

    public static bool IsNumber(string word) => char.IsAsciiDigit(word[^1]);

    /// <summary>S11 for S(1,1) and its other spellings.</summary>
    public static string Canonical(string parameter) =>
        NetworkData.ParseName(parameter) is var (to, from) ? NetworkData.Name(to, from) : parameter;

    public override string ToString() => $"'{TextFile.Excerpt(Text)}'";

    // A unit may follow its quantity with nothing between, as in "gaindb".
    private static string[] Words(string name) => [.. NameWords.Of(name).SelectMany(word =>
    {
        string? unit = Array.Find(Units, known => word.EndsWith(known, StringComparison.Ordinal));
        string start = word[..^(unit?.Length ?? 0)];
        return unit is not null && (Vocabulary.Contains(start) || Frequency.Contains(start))
            ? [start, unit]
            : (string[])[word];
    })];

    // S11, S1,1 and S(1,1); HFSS's S(FloquetPort1:1,FloquetPort1:1); CST's SZmax(1),Zmax(1).
    [GeneratedRegex(@"((?<![A-Za-z])[Ss]|(?<=[a-z]|dB)S)(\([^()]+,[^()]+\)|Zm(ax|in)\([0-9]+\),Zm(ax|in)\([0-9]+\)|[1-9][,_]?[1-9](?![0-9]))")]
    private static partial Regex ParameterName();

    [GeneratedRegex(@" - | : |\p{L}+ ?=")]
    private static partial Regex Variables();

    // The number of an analyser's trace, and the 20 of HFSS's dB20.
    [GeneratedRegex(@"(?i)tr(?:c|ace) ?[0-9]+|(db)20(?=\()")]
    private static partial Regex Noise();
}
