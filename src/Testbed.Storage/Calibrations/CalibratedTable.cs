using System.ComponentModel.DataAnnotations;
using MathNet.Numerics.Interpolation;
using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Storage;

/// <summary>The listed states of one element, or of all, at one frequency.</summary>
internal sealed record CalibratedRow
{
    [Range(1.0, 1e13)]
    public double? FrequencyHz { get; init; }

    /// <summary>Counted from 1; null for all elements.</summary>
    public int? Element { get; init; }

    [Range(-400.0, 200.0)]
    public required IReadOnlyList<double> GainDb { get; init; }

    [Range(-1e6, 1e6)]
    public required IReadOnlyList<double> PhaseDeg { get; init; }

    /// <summary>The standard deviation of each complex coefficient, linear; empty where it is not known.</summary>
    [Range(0.0, 1e10)]
    public IReadOnlyList<double> Uncertainty { get; init; } = [];

    public static CalibratedRow Of(double? frequencyHz, int? element, IReadOnlyList<MeasuredGain> gains) => new()
    {
        FrequencyHz = frequencyHz,
        Element = element,
        GainDb = [.. gains.Select(gain => gain.GainDb)],
        PhaseDeg = [.. gains.Select(gain => gain.PhaseDeg)],
        Uncertainty = gains.All(gain => gain.Uncertainty is not null) ? [.. gains.Select(gain => gain.Uncertainty!.Value)] : [],
    };

    /// <summary>The phases without jumps of more than half a turn from one state to the next.</summary>
    public double[] UnwrappedDeg()
    {
        double[] phases = [.. PhaseDeg];
        for (int i = 1; i < phases.Length; i++)
        {
            phases[i] = phases[i - 1] + Math.IEEERemainder(phases[i] - phases[i - 1], 360);
        }

        return phases;
    }
}

/// <summary>A measured state table: rows by rising frequency and, within one frequency, by element.</summary>
internal sealed record CalibratedTable
{
    /// <summary>The most listed coefficients, which keeps the file under the limit for JSON.</summary>
    public const int MostListed = 1 << 18;

    /// <summary>The most coefficients at one frequency, with the states between the listed ones (64 MB).</summary>
    public const int MostExpanded = 1 << 22;

    /// <summary>When it was measured; later calibrations that do not measure it carry it over.</summary>
    public required DateTimeOffset Created { get; init; }

    /// <summary>What was assumed to fix the zero of a table measured through the air; null for an imported one.</summary>
    public string? Origin { get; init; }

    /// <summary>Rising, from 0 to the board's last state; those between are interpolated.</summary>
    [Range(0, 65535)]
    public required IReadOnlyList<int> States { get; init; }

    /// <summary>The bias voltage of each listed state of a varactor board.</summary>
    public IReadOnlyList<double> BiasVolts { get; init; } = [];

    public required IReadOnlyList<CalibratedRow> Rows { get; init; }

    public int StateCount => States[^1] + 1;

    /// <summary>The number of elements that have a row; null for a common table.</summary>
    public int? Elements => Rows[^1].Element;

    public static void RequireSize(string source, long frequencies, long rows, long listed, long states)
    {
        if (frequencies * rows * listed > MostListed || rows * states > MostExpanded)
        {
            throw new BadInputException(
                $"{source}: a table of {frequencies} frequencies, {rows} rows and {listed} of {states} states is too large.",
                $"Keep frequencies × rows × listed states within {MostListed:N0}, and rows × states within {MostExpanded:N0}: use fewer of them, or one row for all elements.");
        }
    }

    public void Check(string source)
    {
        BadInputException Wrong(string what) => new($"{source}: {what}.", "Correct it, or calibrate again.");
        if (States is not [0, _, ..] || States.Zip(States.Skip(1)).Any(pair => pair.First >= pair.Second))
        {
            throw Wrong("table.states must list two states or more, rising from 0");
        }

        if (Rows.Count == 0 || Elements < 1 || Rows.Count % (Elements ?? 1) != 0 || (BiasVolts.Count > 0 && BiasVolts.Count != States.Count))
        {
            throw Wrong("the table needs a row for each frequency and element, and a bias voltage for each state or for none");
        }

        int width = Elements ?? 1;
        RequireSize(source, Rows.Count / width, width, States.Count, StateCount);
        for (int i = 0; i < Rows.Count; i++)
        {
            var row = Rows[i];
            if (row.GainDb.Count != States.Count || row.PhaseDeg.Count != States.Count || (row.Uncertainty.Count > 0 && row.Uncertainty.Count != States.Count))
            {
                throw Wrong($"table.rows[{i}] does not have one value for each of the {States.Count} listed states");
            }

            if (row.Element != (Elements is null ? null : (i % width) + 1) || row.FrequencyHz != Rows[i - (i % width)].FrequencyHz || (i >= width && !(row.FrequencyHz > Rows[i - width].FrequencyHz)))
            {
                throw Wrong($"table.rows[{i}] is out of order: rows go by rising frequency and then by element, from 1");
            }
        }
    }

    /// <summary>The rows at a frequency, interpolated between its neighbours and held beyond the ends; null is the middle of the list.</summary>
    public CalibratedRow[] RowsAt(double? frequencyHz)
    {
        CalibratedRow[][] slices = [.. Rows.Chunk(Elements ?? 1)];
        int above = frequencyHz is null ? slices.Length / 2 : Array.FindIndex(slices, slice => slice[0].FrequencyHz >= frequencyHz);
        if (frequencyHz is null || above <= 0)
        {
            return above < 0 ? slices[^1] : slices[above];
        }

        return [.. slices[above - 1].Zip(slices[above], (low, high) =>
        {
            double share = ((frequencyHz - low.FrequencyHz) / (high.FrequencyHz - low.FrequencyHz))!.Value;
            return high with
            {
                FrequencyHz = frequencyHz,
                GainDb = [.. low.GainDb.Zip(high.GainDb, (a, b) => double.Lerp(a, b, share))],
                PhaseDeg = [.. low.PhaseDeg.Zip(high.PhaseDeg, (a, b) => a + (share * Math.IEEERemainder(b - a, 360)))],
            };
        })];
    }

    public StateTable At(double? frequencyHz)
    {
        var rows = RowsAt(frequencyHz);
        var coefficients = new ComplexMatrix(rows.Length, StateCount);
        for (int n = 0; n < rows.Length; n++)
        {
            IInterpolation gain = Curve([.. rows[n].GainDb]), phase = Curve(rows[n].UnwrappedDeg());
            for (int state = 0; state < StateCount; state++)
            {
                coefficients[n, state] = Phases.FromDegrees(phase.Interpolate(state), Decibels.ToAmplitude(gain.Interpolate(state)));
            }
        }

        return StateTable.PerElement(coefficients);
    }

    // The monotone cubic follows a varactor's bend without overshooting it.
    private IInterpolation Curve(double[] values)
    {
        double[] states = [.. States.Select(state => (double)state)];
        return States.Count is < 3 || States.Count == StateCount ? LinearSpline.InterpolateSorted(states, values) : CubicSpline.InterpolatePchipSorted(states, values);
    }
}
