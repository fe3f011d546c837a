namespace Testbed.Measuring;

/// <summary>Before a job carries on, plays some of its stored shots again to see whether the channel is still the same.</summary>
internal sealed class ChannelCheck
{
    // Twice over, they take no longer than the stretch between two references.
    private const int Strongest = 6;

    // Beyond this share of the signal, old and new readings no longer describe one channel.
    private const double RuinousChange = 0.1;

    private readonly List<(Shot Shot, long Index, Reading Reading)> _witnesses = [];
    private bool _byReference;

    /// <summary>Keeps the last reference or, in a job without any, the strongest readings of the last frame.</summary>
    public void Add(Shot shot, long index, Reading reading, bool isReference)
    {
        if (_byReference && !isReference)
        {
            return;
        }

        _byReference = isReference;
        _witnesses.RemoveAll(witness => isReference || witness.Shot.Frame != shot.Frame);
        _witnesses.Add((shot, index, reading));
        if (_witnesses.Count > Strongest)
        {
            _witnesses.Remove(_witnesses.MinBy(witness => witness.Reading.Samples.Energy));
        }
    }

    /// <summary>Forgets the readings so far, since the channel has been changed on purpose.</summary>
    public void Clear() => _witnesses.Clear();

    /// <summary>Checks once, unless the job goes on in a new frame, where the channel may differ anyway.</summary>
    public void Check(int frame, Func<Shot, long, Reading> take, Findings findings, Func<bool> needed)
    {
        if (_witnesses is [var first, ..] && (_byReference || first.Shot.Frame == frame) && needed())
        {
            Complex[] Fresh() => [.. _witnesses.SelectMany(witness => take(witness.Shot, witness.Index).Samples.Data)];
            Judge([.. _witnesses.SelectMany(witness => witness.Reading.Samples.Data)], Fresh(), Fresh(), _byReference, findings);
        }

        _witnesses.Clear();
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
            : $"The channel has changed since the run stopped: reference blocks differ by {Decibels.FromPower(share):F1} dB of their power. The result mixes both channels; run again if that matters.";
        findings.Warn(message);
        if (share > RuinousChange)
        {
            findings.Doubt(message);
        }
    }
}
