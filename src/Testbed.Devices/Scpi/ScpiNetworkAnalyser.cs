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
            if (trace.Length != 2 * FrequenciesHz.Count)
            {
                throw new DeviceFaultException(
                    $"The instrument at {Name} sent {trace.Length} numbers for {Setup.Parameters[m]}, where {FrequenciesHz.Count} complex points need {2 * FrequenciesHz.Count}.",
                    "Check that nobody has changed its sweep, and that the profile's 'read' asks for complex data.");
            }

            for (int f = 0; f < FrequenciesHz.Count; f++)
            {
                sweep[f, m, 0] = new Complex(trace[2 * f], trace[(2 * f) + 1]);
            }
        }

        return sweep;
    }

    /// <summary>What the block would have been at each frequency in turn: (F·M)×T.</summary>
    public override ComplexMatrix Capture(BlockRequest request, CancellationToken cancellation) => Sweep(request.Index, cancellation).AsMatrix(2).Times(request.Transmit);

    // Instruments clamp a setting without complaint; and known numbers also prove the byte order.
    protected override void Verify(CancellationToken cancellation)
    {
        double[] swept = ReadTrace(Profile.Frequencies!, 0, cancellation);
        if (swept.Length != FrequenciesHz.Count || !swept.Zip(FrequenciesHz).All(pair => Math.Abs(pair.First - pair.Second) <= 1 + (2e-7 * pair.Second)))
        {
            throw new DeviceFaultException(
                FormattableString.Invariant($"The instrument at {Name} sweeps {swept.Length} points from {swept.FirstOrDefault():G9} to {swept.LastOrDefault():G9} Hz, not {FrequenciesHz.Count} from {FrequenciesHz[0]:G9} to {FrequenciesHz[^1]:G9} Hz."),
                "Choose a sweep within its range. If the numbers make no sense, set radio.scpi.format to ascii, or correct the profile's 'bigEndian'.");
        }
    }
}
