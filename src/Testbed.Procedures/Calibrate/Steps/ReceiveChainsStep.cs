using System.ComponentModel.DataAnnotations;

namespace Testbed.Procedures;

/// <summary>
/// The gain and phase of each receive chain, from a wave that reaches all antennas alike: the surface's, over a line of
/// sight, or one from a splitter. Without its direction, a steady phase slope across the array stays unknown.
/// </summary>
internal sealed record ReceiveChainsStep : CalibrationStep
{
    private const double LeastShare = 0.95;

    /// <summary>The number of random patterns.</summary>
    [Range(8, 100_000)]
    public int Patterns { get; init; } = 64;

    /// <summary>The wave's direction from broadside at a linear array of half a wavelength, 0 for a splitter; null fits it.</summary>
    [Range(-90.0, 90.0)]
    public double? ArrivalDeg { get; init; }

    /// <summary>Whether the wave is the surface's, so that the static path is taken out; false for a splitter.</summary>
    public bool FromSurface { get; init; } = true;

    public override IReadOnlyList<string> FigureNames => ["gainErrorDb", "phaseErrorDeg", "uncertaintyDeg", "singleWaveShare"];

    public override string? Obstacle(Design design) => design.Settings.ReceiveAntennas > 1 ? null : "there is only one receive chain";

    public override long Readings(SurfaceInfo surface) => Patterns;

    public override void Measure(StepBench bench)
    {
        int chains = bench.Rig.Settings.ReceiveAntennas, streams = bench.Rig.Settings.TransmitAntennas;
        SurfacePattern[] patterns = [.. Enumerable.Range(0, Patterns).Select(_ => bench.RandomPattern())];
        var readings = bench.Probe.SoundAll(Patterns, k => patterns[k], bench.Pilots, bench.Stage);
        Complex[] mean = [.. Enumerable.Range(0, readings.Columns).Select(d => FromSurface ? readings.Column(d).Aggregate(Complex.Add) / Patterns : 0)];
        var waves = ComplexMatrix.Create(chains, Patterns * streams, (m, i) => readings[i / streams, (m * streams) + (i % streams)] - mean[(m * streams) + (i % streams)]);
        var (wave, weights) = RankOne.Fit(waves);
        double explained = Vectors.Energy(wave) * Vectors.Energy(weights), share = bench.Figures["singleWaveShare"] = waves.Energy > 0 ? explained / waves.Energy : 0;
        if (!bench.Require(share >= LeastShare && Array.TrueForAll(wave, z => z.Power() > 1e-8 * Vectors.Energy(wave)), $"One wave explains {share:P0} of what the antennas hear, or a chain hears nothing. This step needs a line of sight or a splitter, and an SNR above 15 dB."))
        {
            return;
        }

        Complex[] expected = ArrivalDeg is { } given ? Ramp(chains, -Math.PI * double.SinPi(given / 180)) : NearestPlaneWave(wave);
        Complex[] gains = [.. wave.Zip(expected, (found, ideal) => found / ideal)];
        // Gains of mean power one and mean phase zero leave the channel's own scale alone.
        Vectors.Scale(gains, Complex.FromPolarCoordinates(Math.Sqrt(chains / Vectors.Energy(gains)), -gains.Aggregate(Complex.Add).Phase));
        double uncertainty = Math.Sqrt(Math.Max(0, 1 - share) / share * chains / ((chains - 1.0) * (waves.Columns - 1)));
        MeasuredGain[] found = Array.ConvertAll(gains, gain => MeasuredGain.Of(gain, uncertainty));
        bench.Figures["gainErrorDb"] = found.Max(gain => Math.Abs(gain.GainDb));
        bench.Figures["phaseErrorDeg"] = found.Max(gain => Math.Abs(gain.PhaseDeg));
        bench.Figures["uncertaintyDeg"] = double.RadiansToDegrees(uncertainty / Math.Sqrt(2));
        bench.Calibration = bench.Calibration with { ReceiveChains = found };
        if (ArrivalDeg is null)
        {
            bench.Notes.Add("The wave's direction was fitted, so a steady phase slope across the chains is not corrected; give 'arrivalDeg' for that.");
        }
    }

    private static Complex[] Ramp(int chains, double step) => [.. Enumerable.Range(0, chains).Select(m => Complex.FromPolarCoordinates(1, m * step))];

    private static Complex[] NearestPlaneWave(Complex[] wave)
    {
        double best = 0;
        for (double width = Math.PI, points = 4 * wave.Length; width > 1e-7; width /= points, points = 4)
        {
            double centre = best;
            best = Enumerable.Range(-(int)points, (2 * (int)points) + 1).Select(i => centre + (i * width / points)).MaxBy(step => Vectors.Inner(Ramp(wave.Length, step), wave).Power());
        }

        return Ramp(wave.Length, best);
    }
}
