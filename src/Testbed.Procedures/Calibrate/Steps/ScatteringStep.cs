using System.ComponentModel.DataAnnotations;

namespace Testbed.Procedures;

/// <summary>
/// Whether a BD-RIS applies the S0 that it is sent. Matrices that only swap elements, each sent with both signs, measure every
/// path from one element of a group to another; the response under S0 must be their sum with S0's entries as weights.
/// </summary>
internal sealed record ScatteringStep : CalibrationStep
{
    /// <summary>How often each pattern is played.</summary>
    [Range(1, 1000)]
    public int Repeats { get; init; } = 1;

    public override IReadOnlyList<string> FigureNames => ["scatteringErrorDb", "noiseLimitDb", "worstGroupErrorDb", "worstGroup"];

    public override string? Obstacle(Design design) => design.Training.Pattern(0).Scattering is null ? "the experiment sends no scattering matrix (it needs the model 'bd-ris')" : null;

    public override long Readings(SurfaceInfo surface) => ((2 * surface.GroupSize) + 1) * Repeats * BalancedPatterns.Size(surface.Elements, 2);

    public override void Measure(StepBench bench)
    {
        var s0 = bench.Rig.Design.Training.Pattern(0).Scattering!;
        int group = s0.Columns, elements = bench.Surface.Elements;
        // These swaps are symmetric, so a reciprocal network can make them.
        int Partner(int swap, int j) => (swap - j + group) % group;
        ComplexMatrix[] sent = [.. Enumerable.Range(0, 2 * group).Select(c => ComplexMatrix.Create(group, group, (i, j) => i == Partner(c / 2, j) ? 1 - (2 * (c % 2)) : 0)), s0];
        var design = new BalancedPatterns(elements, [0, bench.Surface.Table.States / 2], Repeats, bench.Random);
        var readings = bench.Probe.SoundAll(sent.Length * design.Count, k => new SurfacePattern(design.States(k / sent.Length)) { Scattering = sent[k % sent.Length] }, bench.Pilots, bench.Stage);
        ElementResponses[] responses = [.. sent.Select((_, c) => new ElementResponses(design, ComplexMatrix.Create(design.Count, readings.Columns, (k, d) => readings[(k * sent.Length) + c, d])))];
        if (!bench.Hears(responses[^1]))
        {
            return;
        }

        double[] errors = new double[elements];
        for (int n = 0; n < elements; n++)
        {
            Complex[] left = [.. responses[^1].Effects[n].Row(0)];
            for (int c = 0; c < 2 * group; c++)
            {
                Vectors.AddScaled(s0[(n - (n % group) + Partner(c / 2, n % group)) % s0.Rows, n % group] * (c % 2 == 0 ? -0.5 : 0.5), responses[c].Effects[n].Row(0), left);
            }

            errors[n] = Vectors.Energy(left);
        }

        // The prediction carries half the noise of one measurement. The noise's own scatter is the least error that shows.
        double noise = 1.5 * responses.Average(r => r.NoiseEnergy), signal = responses[^1].Energies.Average() - responses[^1].NoiseEnergy;
        double limit = 2 * noise / Math.Sqrt(elements * readings.Columns);
        double[] groups = [.. errors.Chunk(group).Select(part => part.Average() - noise)];
        bench.Figures["scatteringErrorDb"] = Decibels.FromPower(Math.Max(errors.Average() - noise, limit) / signal);
        bench.Figures["noiseLimitDb"] = Decibels.FromPower(limit / signal);
        bench.Figures["worstGroupErrorDb"] = Decibels.FromPower(Math.Max(groups.Max(), limit) / signal);
        bench.Figures["worstGroup"] = Array.IndexOf(groups, groups.Max()) + 1;
    }
}
