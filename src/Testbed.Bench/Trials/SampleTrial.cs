namespace Testbed.Bench;

/// <summary>A trial through the sample-level simulated radio, step by step and without the wire to a board.</summary>
internal static class SampleTrial
{
    public static Batch Capture(ExperimentDesign design, ArraySet symbols, Air air, Func<SurfacePattern, SurfaceResponse> physics)
    {
        var (settings, surface, job) = (design.Settings, new HeldSurface(design.Surface, physics), new JobContext());
        var waveform = SampleRadios.Waveform(settings, design, symbols);

        // The simulated radio leaves the settling time between its bursts, so the engine need not wait.
        using var engine = new Engine(surface, design.Surface, settings.Capture, TimeSpan.Zero, new Findings(job.Logger), job);
        var radio = new SampleRadio(design.Driver.Name, SampleRadios.Simulated(settings, waveform, air, surface), waveform, settings.SettleTime);
        engine.Connect(SampleRadios.OverBand(radio, design), design.References);
        return engine.ReadAll(design.Shots, symbols, "");
    }

    private sealed class HeldSurface(SurfaceInfo info, Func<SurfacePattern, SurfaceResponse> physics) : ISurface, ISensing, IEmulatedSurface
    {
        private SurfaceResponse _held = new([]);
        private ComplexMatrix _sensed = new(0, 0);

        public SurfaceInfo Open(CancellationToken cancellation) => info;

        public void Apply(SurfacePattern pattern, CancellationToken cancellation) => _held = physics(pattern);

        public void MakeSafe() => _held = new([]);

        public SurfaceResponse Response() => _held;

        public void Sense(ComplexMatrix samples) => _sensed = samples;

        public ComplexMatrix ReadSensed(int symbols, CancellationToken cancellation) =>
            new ComplexMatrix(symbols, info.SensingChains, _sensed.Transpose().Data).Transpose();

        public void Dispose() => MakeSafe();
    }
}
