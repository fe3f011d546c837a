using System.ComponentModel.DataAnnotations;

namespace Testbed.Procedures;

/// <summary>Switches between two patterns and reads without pause, until the channel has stopped moving.</summary>
internal sealed record SettlingStep : CalibrationStep
{
    private const int Candidates = 6, FinalReadings = 4, MostReadings = 200;

    /// <summary>How long to watch after each switch, in milliseconds; it must be over twice the settling time.</summary>
    [Range(0.1, 10_000.0)]
    public double WindowMs { get; init; } = 50;

    /// <summary>The distance from the final channel that counts as settled, relative to the whole change, in dB.</summary>
    [Range(-80.0, -3.0)]
    public double ToleranceDb { get; init; } = -26;

    /// <summary>The number of switches, of which the median counts.</summary>
    [Range(1, 1000)]
    public int Switches { get; init; } = 5;

    public override IReadOnlyList<string> FigureNames => ["settleTimeMs", "resolutionMs"];

    public override TimeSpan Waiting => (Candidates + Switches + 1) * Window;

    private TimeSpan Window => TimeSpan.FromMilliseconds(WindowMs);

    public override bool NeedsPhase => false;

    public override long Readings(SurfaceInfo surface) => Candidates + (Switches * (FinalReadings + 1L));

    public override void Measure(StepBench bench)
    {
        // The strongest and the weakest pattern differ even where the carrier's phase wanders.
        var ends = bench.Probe.Each(Candidates, bench.Stage, _ =>
        {
            var pattern = bench.RandomPattern();
            bench.Rig.Engine.Hold(pattern, Window);
            return (Pattern: pattern, bench.Sound(pattern).Channel);
        }).OrderBy(end => Vectors.Energy(end.Channel)).ToArray();
        double Apart(Complex[] a, Complex[] b) => bench.Probe.Apart(a, b);
        double change = Apart(ends[0].Channel, ends[^1].Channel);
        var watches = bench.Probe.Each(Switches, bench.Stage, i => Watch(bench, ends[i % 2 == 0 ? 0 : ^1].Pattern, ends[i % 2 == 0 ? ^1 : 0].Pattern));
        double noise = watches.Average(watch => Enumerable.Range(1, FinalReadings - 1).Average(i => Apart(watch[^i].Channel, watch[^(i + 1)].Channel)));
        if (!bench.Require(change > 100 * noise, StepBench.NoResponse))
        {
            return;
        }

        double limit = Math.Max(Decibels.ToPower(ToleranceDb) * change, 8 * noise);
        if (limit > Decibels.ToPower(ToleranceDb) * change)
        {
            bench.Notes.Add($"Noise hides the last {100 * Math.Sqrt(limit / change):F0}% of the change, so the true settling time may be longer. "
                + "Raise the power or 'symbols' to see more of it.");
        }

        // Two readings in a row within the limit end a transient; a later outlier is noise.
        double Settled(List<(double Ms, Complex[] Channel)> watch) =>
            Enumerable.Range(0, watch.Count - 1).FirstOrDefault(i => Math.Max(Apart(watch[i].Channel, watch[^1].Channel), Apart(watch[i + 1].Channel, watch[^1].Channel)) <= limit, watch.Count - 1) is > 0 and var first ? watch[first].Ms : 0;
        var median = watches.OrderBy(Settled).ElementAt(Switches / 2);
        double settleMs = Settled(median);
        bench.Figures["settleTimeMs"] = settleMs;
        bench.Figures["resolutionMs"] = median.FindIndex(reading => reading.Ms >= settleMs) is > 0 and var at ? settleMs - median[at - 1].Ms : median[1].Ms;
        double[] left = [.. median.Select(reading => Math.Sqrt(Apart(reading.Channel, median[^1].Channel) / change))];
        bench.Traces.Add(new("Time after the switch (ms)", "Share of the change still to come", [.. median.Select(r => r.Ms)], left)
        {
            Threshold = Math.Sqrt(limit / change),
        });
        if (bench.Require(settleMs <= WindowMs / 2, $"The channel still moved {settleMs:G3} ms after a switch, in a window of {WindowMs:G4} ms. Raise 'windowMs', or track the carrier's drift."))
        {
            bench.Calibration = bench.Calibration with { SettleTimeMs = settleMs };
        }
    }

    private List<(double Ms, Complex[] Channel)> Watch(StepBench bench, SurfacePattern from, SurfacePattern to) =>
    [
        .. bench.Rig.Engine.Watch(from, new Shot(to, bench.Pilots), Window, MostReadings, FinalReadings)
            .Select(reading => (1000 * reading.Seconds, bench.Probe.Fit(reading, bench.Pilots).Channel)),
    ];
}
