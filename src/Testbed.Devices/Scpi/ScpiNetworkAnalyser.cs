using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>A network analyser. Each S-parameter counts as one receive antenna of a single transmitter.</summary>
internal sealed class ScpiNetworkAnalyser(Link link, ScpiSetup setup, Func<string, ScpiProfile> chooseProfile) : ScpiInstrument(link, setup, chooseProfile), INetworkAnalyser
{
    public IReadOnlyList<double> FrequenciesHz => Setup.FrequenciesHz;

    public ComplexArray Sweep(long index, CancellationToken cancellation)
    {
        var sweep = new ComplexArray(FrequenciesHz.Count, Setup.Parameters.Count, 1);
        foreach (var (m, trace) in Measure(cancellation).Index())
        {
            int width = Profile.TraceHasFrequencies ? 3 : 2;
            if (Profile.TraceHasFrequencies && trace.Length % width == 0)
            {
                // LibreVNA prints six digits.
                RequireSweep([.. trace.Where((_, i) => i % width == 0)], precision: 5e-6);
            }

            if (trace.Length != width * FrequenciesHz.Count)
            {
                throw new DeviceFaultException(
                    $"The instrument at {Name} sent {trace.Length} numbers for {Setup.Parameters[m]}, where {FrequenciesHz.Count} complex points need {width * FrequenciesHz.Count}.",
                    "Check that nobody has changed its sweep, and that the profile's 'read' asks for complex data.");
            }

            for (int f = 0; f < FrequenciesHz.Count; f++)
            {
                sweep[f, m, 0] = new Complex(trace[(width * (f + 1)) - 2], trace[(width * (f + 1)) - 1]);
            }
        }

        return sweep;
    }

    /// <summary>What the block would have been at each frequency in turn: (F·M)×T.</summary>
    public override ComplexMatrix Capture(BlockRequest request, CancellationToken cancellation) => Sweep(request.Index, cancellation).AsMatrix(2).Times(request.Transmit);

    // Instruments clamp a setting without complaint; and known numbers also prove the byte order.
    protected override void Verify(CancellationToken cancellation)
    {
        if (Profile.Frequencies is { } query)
        {
            RequireSweep(ReadTrace(query, 0, cancellation), precision: 2e-7);
        }
    }

    private void RequireSweep(double[] swept, double precision)
    {
        if (swept.Length != FrequenciesHz.Count || !swept.Zip(FrequenciesHz).All(pair => Math.Abs(pair.First - pair.Second) <= 1 + (precision * pair.Second)))
        {
            throw new DeviceFaultException(
                FormattableString.Invariant($"The instrument at {Name} sweeps {swept.Length} points from {swept.FirstOrDefault():G9} to {swept.LastOrDefault():G9} Hz, not {FrequenciesHz.Count} from {FrequenciesHz[0]:G9} to {FrequenciesHz[^1]:G9} Hz."),
                "Choose a sweep within its range. If the numbers make no sense, set radio.scpi.format to ascii, or correct the profile's 'bigEndian'.");
        }
    }
}
