using System.ComponentModel.DataAnnotations;

namespace Testbed.Procedures;

/// <summary>
/// The error e of an HRIS that is set to reflect the share ρ and reflects ρ + e. The channels' gains are unknown, but the ratio
/// of the powers at two settings is not: it gives e once from the reflected wave and once from the sensed one.
/// </summary>
internal sealed record PowerSplitStep : CalibrationStep
{
    private const double Low = 0.3, High = 0.7;

    /// <summary>The number of random patterns, each read at both settings.</summary>
    [Range(8, 100_000)]
    public int Patterns { get; init; } = 128;

    public override IReadOnlyList<string> FigureNames => ["splitError", "uncertainty", "reflectedError", "sensedError"];

    public override string? Obstacle(Design design) => design.Surface.SensingChains > 0 ? null : "this surface has no sensing chains (an emulated one needs the model 'hris')";

    public override long Readings(SurfaceInfo surface) => 2L * Patterns;

    public override void Measure(StepBench bench)
    {
        SurfacePattern[] patterns = [.. Enumerable.Range(0, Patterns).Select(_ => bench.RandomPattern() with { Combiner = RandomCombiner(bench) })];
        var readings = bench.Probe.ReadAll(2 * Patterns, k => patterns[k / 2] with { PowerSplit = k % 2 == 0 ? Low : High }, bench.Pilots, bench.Stage);
        ComplexMatrix Channels(Func<Reading, Reading> part) => LinkProbe.Rows([.. readings.Select(reading => part(reading).Channel(bench.Pilots))]);
        // The reflected power grows as ρ + e, and the sensed power as 1 − ρ − e.
        var (reflected, reflectedDeviation) = Offset(Channels(reading => reading), Low, High);
        var (sensed, sensedDeviation) = Offset(Channels(reading => reading.SensedPart()!), 1 - Low, 1 - High);
        double first = 1 / Math.Pow(reflectedDeviation, 2), second = 1 / Math.Pow(sensedDeviation, 2);
        double error = ((first * reflected) - (second * sensed)) / (first + second), uncertainty = Math.Sqrt(1 / (first + second));
        if (!bench.Require(Math.Abs(error) < Low && uncertainty < 0.1, $"The powers do not follow the split, or it is off by {Low} or more. Check the sensing chains and the SNR."))
        {
            return;
        }

        (bench.Figures["splitError"], bench.Figures["uncertainty"]) = (error, uncertainty);
        (bench.Figures["reflectedError"], bench.Figures["sensedError"]) = (reflected, -sensed);
        bench.Require(
            Math.Abs(reflected + sensed) < 0.02 + (5 * double.Hypot(reflectedDeviation, sensedDeviation)),
            $"The reflected wave gives an error of {reflected:F3} and the sensed one {-sensed:F3}, so no single offset describes the split. Check the drift and the receivers' linearity.");
        bench.Calibration = bench.Calibration with { PowerSplitError = error };
    }

    // Rows alternate between the shares a and b. Their mean holds the static path; the rest differs by a factor √((b + e)/(a + e)).
    private static (double Offset, double Deviation) Offset(ComplexMatrix channels, double a, double b)
    {
        Complex[] Centred(int parity)
        {
            var part = ComplexMatrix.Create(channels.Columns, channels.Rows / 2, (d, k) => channels[(2 * k) + parity, d]);
            return [.. part.Data.Chunk(part.Columns).SelectMany(row => row.Aggregate(Complex.Add) / row.Length is var mean ? row.Select(z => z - mean) : [])];
        }

        // Both sides have noise, so the slope is that of total least squares.
        Complex[] x = Centred(0), y = Centred(1);
        double xx = Vectors.Energy(x), yy = Vectors.Energy(y), xy = Vectors.Inner(x, y).Magnitude;
        double gap = double.Hypot(yy - xx, 2 * xy), slope = (yy - xx + gap) / (2 * xy), ratio = slope * slope;
        double noise = Math.Max((xx + yy - gap) / 2, 1e-20 * gap) / x.Length;
        double slopeDeviation = (1 + ratio) * Math.Sqrt(noise * (gap + (noise * x.Length)) / 2) / gap;
        return ((b - (ratio * a)) / (ratio - 1), Math.Abs(b - a) / Math.Pow(ratio - 1, 2) * 2 * slope * slopeDeviation);
    }

    // One chain for each element suits every connectivity.
    private static int[] RandomCombiner(StepBench bench)
    {
        int elements = bench.Surface.Elements, chains = bench.Surface.SensingChains;
        return [.. Enumerable.Range(0, chains * elements).Select(i => (long)(i % elements) * chains / elements == i / elements ? bench.Random.Next(SurfacePattern.CombinerPhases) : SurfacePattern.Off)];
    }
}
