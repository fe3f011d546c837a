using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Bench;

/// <summary>Before a run carries on, plays its strongest blocks again to see whether the channel is still the same.</summary>
internal static class ChannelCheck
{
    private const int References = 8;

    // Beyond this share of the signal, old and new blocks no longer describe one channel.
    private const double RuinousChange = 0.1;

    public static void Run(Rig rig, IReadOnlyList<CapturedBlock> stored)
    {
        var training = rig.Design.Training;
        if (DriftTracking.Of(rig.Design) is { } tracked)
        {
            // Other blocks each have their own drift; the last reference is what the run will be joined to.
            if (TrackedCapture.LastReference(tracked, stored.Count) is { } last)
            {
                Complex[] Fresh() => tracked.ChannelOf(rig.Capture(last).Received);
                Judge(tracked.ChannelOf(stored[last].Received), Fresh(), Fresh(), phaseIsTracked: true, rig.Findings);
            }

            return;
        }

        int frame = training.Frame(Math.Min(stored.Count, training.BlockCount - 1));
        int[] blocks = [.. Enumerable.Range(0, stored.Count).Where(k => training.Frame(k) == frame).OrderByDescending(k => stored[k].Received.Energy).Take(References)];
        Complex[] Samples(Func<int, CapturedBlock> source) => [.. blocks.SelectMany(k => source(k).Received.Data)];
        if (blocks.Length > 0)
        {
            Judge(Samples(k => stored[k]), Samples(rig.Capture), Samples(rig.Capture), phaseIsTracked: false, rig.Findings);
        }
    }

    /// <summary>Two fresh captures differ by noise alone, which is the yardstick for their difference from the stored one.</summary>
    internal static void Judge(Complex[] before, Complex[] now, Complex[] again, bool phaseIsTracked, Findings findings)
    {
        Complex[] Turned(Complex[] samples, Complex[] onto)
        {
            Complex turn = Complex.FromPolarCoordinates(1, Vectors.Inner(samples, onto).Phase);
            return Array.ConvertAll(samples, z => z * turn);
        }

        double energy = Vectors.Energy(before), noise = Vectors.DistanceSquared(Turned(again, now), now);
        double allowed = (noise * (1 + (6 / Math.Sqrt(now.Length)) + (40.0 / now.Length))) + (1e-12 * energy);
        double change = Vectors.DistanceSquared(now, before), apartFromPhase = Vectors.DistanceSquared(Turned(now, before), before);
        if ((phaseIsTracked ? apartFromPhase : change) <= allowed)
        {
            return;
        }

        double share = ((phaseIsTracked ? apartFromPhase : change) - noise) / energy;
        string message = apartFromPhase <= allowed
            ? $"The channel has changed since the run stopped: its phase has turned by {double.RadiansToDegrees(Vectors.Inner(before, now).Phase):F0} degrees. Run again, with drift tracking on."
            : $"The channel has changed since the run stopped: reference blocks differ by {Decibels.FromPower(share):F1} dB of their power. The estimate mixes both channels; run again if that matters.";
        findings.Warn(message);
        if (share > RuinousChange)
        {
            findings.Doubt(message);
        }
    }
}
