namespace Testbed.Signals;

/// <summary>
/// The carrier offset, refined from each pair of reference bursts. Only its frequency is ever corrected: the phase
/// stays continuous, so that what is left runs straight from one reference to the next and drift tracking removes it.
/// </summary>
internal sealed class CarrierClock(double frequency, double at, double baseline, bool shared)
{
    // Beyond this, whole turns between two references could go unnoticed.
    private const double MaxSurprise = 1.5;
    private double _at = at, _phase, _baseline = baseline;
    private (ComplexMatrix Channel, int Frame)? _last;

    /// <summary>In cycles a received sample.</summary>
    public double Frequency { get; private set; } = frequency;

    /// <summary>In cycles.</summary>
    public double Phase(double sample) => Math.IEEERemainder(_phase + (Frequency * (sample - _at)), 1);

    /// <summary>Keeps the next reference from being compared with the last, after a pause too long to count turns in.</summary>
    public void Forget() => _last = null;

    /// <summary>Takes in the channel of a reference burst; false when its phase is too far from the last one's.</summary>
    public bool Follow(double sample, ComplexMatrix channel, int frame)
    {
        double span = sample - _at, phase = Phase(sample);
        if (_last is { } last && last.Frame == frame)
        {
            double surprise = Vectors.Inner(last.Channel.Data, channel.Data).Phase;
            if (Math.Abs(surprise) > MaxSurprise)
            {
                return false;
            }

            _baseline = Math.Min(_baseline, 8 * span) + span;
            Frequency += shared ? 0 : surprise / (Math.Tau * _baseline);
        }

        (_at, _phase, _last) = (sample, phase, (channel, frame));
        return true;
    }
}
