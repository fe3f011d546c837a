using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Signals;
using Testbed.Simulation;

namespace Testbed.Bench;

/// <summary>A trial through the sample-level simulated radio, step by step and without the wire to a board.</summary>
internal static class SampleTrial
{
    public static CapturedBlock[] Capture(ExperimentDesign design, ArraySet symbols, Air air, Func<SurfacePattern, SurfaceResponse> physics)
    {
        var (training, surface, waveform) = ((TrackedTraining)design.Training, new HeldSurface(), SampleRadios.Waveform(design, symbols));
        using var radio = new SampleRadio(design.Radio.Name, SampleRadios.Simulated(design.Settings, waveform, air, surface), waveform, TimeSpan.FromMilliseconds(design.Settings.Surface.SettleTimeMs));
        List<TakenBlock> Retrying(Func<List<TakenBlock>> work)
        {
            for (int attempt = 0; ; attempt++)
            {
                try
                {
                    return work();
                }
                catch (BlockLostException) when (attempt < design.Settings.Capture.Retries)
                {
                    // A trial keeps no count of them.
                }
            }
        }

        return [.. new TrackedCapture(training, radio, Retrying).Stepwise([], block =>
        {
            (surface.Held, surface.Sensed) = (physics(training.Pattern(block)), null);
            return new CapturedBlock(radio.Capture(new BlockRequest(block, training.Frame(block), training.Transmit(block, symbols)), CancellationToken.None), surface.Sensed);
        }).Select(taken => taken.Block)];
    }

    private sealed class HeldSurface : IEmulatedSurface
    {
        public SurfaceResponse Held { get; set; } = new([]);

        public ComplexMatrix? Sensed { get; set; }

        public SurfaceResponse Response() => Held;

        public void Sense(ComplexMatrix samples) => Sensed = samples;
    }
}
