using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>A spectrum analyser at zero span: a reading is the mean power of one sweep.</summary>
internal sealed class ScpiSpectrumAnalyser(Link link, ScpiSetup setup, Func<string, ScpiProfile> chooseProfile) : ScpiInstrument(link, setup, chooseProfile), IPowerMeter
{
    public double ReadDbm(long index, CancellationToken cancellation)
    {
        double[] trace = Measure(cancellation)[0];

        // Numbers in the wrong byte order are mostly huge, or all but zero.
        return trace.Length > 0 && trace.All(dbm => dbm is > -1000 and < 100 && (dbm == 0 || Math.Abs(dbm) > 1e-12))
            ? Decibels.FromPower(trace.Average(Decibels.ToPower))
            : throw new DeviceFaultException($"The trace from the instrument at {Name} holds no powers in dBm.", "Set radio.scpi.format to ascii, or correct the profile's 'bigEndian' and 'read'.");
    }

    public override ComplexMatrix Capture(BlockRequest request, CancellationToken cancellation) => throw PowerOnly.NoBlocks("A spectrum analyser");
}
