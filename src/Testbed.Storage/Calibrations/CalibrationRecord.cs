using System.ComponentModel.DataAnnotations;
using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Storage;

/// <summary>A complex gain as people read it.</summary>
internal sealed record MeasuredGain
{
    [Range(-400.0, 200.0)]
    public required double GainDb { get; init; }

    public required double PhaseDeg { get; init; }

    /// <summary>The standard deviation of the complex value, linear; null where it is not known.</summary>
    [Range(0.0, 1e10)]
    public double? Uncertainty { get; init; }

    public Complex Value => Phases.FromDegrees(PhaseDeg, Decibels.ToAmplitude(GainDb));

    public static MeasuredGain Of(Complex value, double? uncertainty) => new()
    {
        GainDb = Math.Round(Decibels.FromPower(value.Power()), 6),
        PhaseDeg = Math.Round(double.RadiansToDegrees(value.Phase), 6),
        Uncertainty = uncertainty is { } known ? Math.Round(known, 8) : null,
    };
}

/// <summary>The content of a calibration file. docs/calibration.md explains each key.</summary>
internal sealed record CalibrationRecord
{
    public const int NewestFormat = 1;

    public int FormatVersion { get; init; } = NewestFormat;

    public required DateTimeOffset Created { get; init; }

    public string ProgramVersion { get; init; } = "";

    /// <summary>The script or the files that it came from.</summary>
    public string Source { get; init; } = "";

    /// <summary>Whether a model stood in for the board or the radio.</summary>
    public bool Simulated { get; init; }

    public string? Driver { get; init; }

    public string? Serial { get; init; }

    [Range(1, 1 << 24)]
    public int? Elements { get; init; }

    [Range(1.0, 1e13)]
    public double? FrequencyHz { get; init; }

    public CalibratedTable? Table { get; init; }

    /// <summary>Counted from 1, in reading order.</summary>
    [Range(1, 1 << 24)]
    public IReadOnlyList<int> StuckElements { get; init; } = [];

    public MeasuredGain? OffReflection { get; init; }

    /// <summary>The gain of each receive chain, which captures are divided by.</summary>
    public IReadOnlyList<MeasuredGain> ReceiveChains { get; init; } = [];

    [Range(0.0, 1e6)]
    public double? SettleTimeMs { get; init; }

    /// <summary>What an HRIS reflects beyond the share that it is set to.</summary>
    [Range(-1.0, 1.0)]
    public double? PowerSplitError { get; init; }

    /// <summary>Every figure of every step, as <c>step.figure</c>.</summary>
    public IReadOnlyDictionary<string, double> Figures { get; init; } = new Dictionary<string, double>();

    public static CalibrationRecord Read(string path) => Parse(TextFile.Read(path), path);

    public static CalibrationRecord Parse(string text, string source)
    {
        const string Cure = "Give a file that `testbed calibrate` wrote; `testbed calibrate --import` makes one from a CSV table or Touchstone files.";
        var json = text.AsSpan().TrimStart() is ['{' or '/', ..] ? JsonInput.Parse(text, source) : throw new BadInputException($"{source} is not a calibration file: it is not JSON.", Cure);
        FormatVersions.Require(source, json, NewestFormat, Cure);
        var record = JsonBinder.Bind<CalibrationRecord>(json, source);
        record.Table?.Check(source);
        return record.ReceiveChains.Any(chain => Math.Abs(chain.GainDb) > 100)
            ? throw new BadInputException($"{source}: a receive chain's gain lies beyond ±100 dB.", "Calibrate the receive chains again.")
            : record;
    }

    /// <summary>Replaces the file in one step, or leaves it as it was.</summary>
    public void Write(string path) => AtomicFile.WriteText(path, JsonOutput.ToText(this) + "\n");
}
