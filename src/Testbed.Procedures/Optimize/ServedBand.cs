using static System.FormattableString;

namespace Testbed.Procedures;

/// <summary>The frequencies that a pattern is chosen for, among those that were measured.</summary>
/// <param name="Points">Their places.</param>
/// <param name="MeasuredHz">All that were measured; null for a radio that reads the carrier alone.</param>
/// <param name="CentreHz">The carrier, where it is known.</param>
internal sealed record ServedBand(int[] Points, IReadOnlyList<double>? MeasuredHz, double? CentreHz)
{
    public int Count => Points.Length;

    /// <summary>Null where nothing states them.</summary>
    public double[]? FrequenciesHz => MeasuredHz is { } all ? Array.ConvertAll(Points, point => all[point]) : CentreHz is { } hz ? [hz] : null;

    public double[] OffsetsHz => MeasuredHz is null ? [0] : Array.ConvertAll(FrequenciesHz!, hz => hz - CentreHz!.Value);

    /// <summary>The points within a width about the carrier or, with null, the nearest one.</summary>
    public static ServedBand Of(IReadOnlyList<double>? measuredHz, double? carrierHz, double? bandHz)
    {
        if (measuredHz is not { Count: > 1 })
        {
            return bandHz is null ? new([0], null, carrierHz) : throw new BadInputException(
                "optimize.bandHz needs the channel over frequency, and this link is known at one frequency or by its power alone.",
                "Use a network analyser with several points or radio.waveform.kind ofdm, or leave optimize.bandHz out.");
        }

        double lowest = measuredHz.Min(), highest = measuredHz.Max(), centre = carrierHz ?? ((lowest + highest) / 2);
        double spacing = (highest - lowest) / (measuredHz.Count - 1), reach = bandHz / 2 ?? 0;
        if (bandHz is not null && (centre - reach < lowest - spacing || centre + reach > highest + spacing))
        {
            throw new BadInputException(
                Invariant($"optimize.bandHz asks for {(centre - reach) / 1e6:G7} to {(centre + reach) / 1e6:G7} MHz, ")
                    + Invariant($"and only {lowest / 1e6:G7} to {highest / 1e6:G7} MHz is measured."),
                "Narrow it, or widen the sweep.");
        }

        // Of two that are equally near, the later one counts.
        int[] all = [.. Enumerable.Range(0, measuredHz.Count)];
        double Distance(int point) => Math.Round(Math.Abs(measuredHz[point] - centre));
        int[] within = Array.FindAll(all, point => bandHz is not null && Distance(point) <= Math.Ceiling(reach));
        return new(within.Length > 0 ? within : [all.Reverse().MinBy(Distance)], measuredHz, centre);
    }

    /// <summary>The entries of a channel [F,M,L] at these points, so scaled that their energy is the mean power.</summary>
    public Complex[] Pick(ReadOnlySpan<Complex> sweep)
    {
        int links = sweep.Length / (MeasuredHz?.Count ?? 1);
        var picked = new Complex[Count * links];
        for (int i = 0; i < Count; i++)
        {
            Vectors.AddScaled(1 / Math.Sqrt(Count), sweep.Slice(Points[i] * links, links), picked.AsSpan(i * links));
        }

        return picked;
    }

    /// <summary>A result that says which frequencies it serves.</summary>
    public OptimizeResult Describe(OptimizeResult result) => FrequenciesHz is not { } served ? result : result with
    {
        FrequencyHz = (served.Min() + served.Max()) / 2,
        BandHz = Count > 1 ? served.Max() - served.Min() : null,
        Frequencies = Count,
    };
}
