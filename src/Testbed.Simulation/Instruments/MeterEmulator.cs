using System.Text;

namespace Testbed.Simulation;

/// <summary>
/// A meter that answers each line that it gets with a power in dBm or, with a period, sends one by itself.
/// </summary>
/// <param name="measureDbm">Takes one reading.</param>
/// <param name="period">From one line of a stream to the next; null for a meter that is asked.</param>
internal sealed class MeterEmulator(Func<double> measureDbm, TimeSpan? period) : BoardEmulator
{
    private bool _asked;

    public override void Reset() => _asked = false;

    public override void Start()
    {
        if (period is { } wait)
        {
            Hardware.After(wait, () =>
            {
                Say();
                Start();
            });
        }
    }

    public override void Receive(ReadOnlySpan<byte> bytes)
    {
        foreach (byte value in bytes)
        {
            bool ends = value is (byte)'\n' or (byte)'\r';
            if (ends && _asked && period is null)
            {
                Say();
            }

            _asked = !ends;
        }
    }

    private void Say() => Hardware.Send(Encoding.ASCII.GetBytes(FormattableString.Invariant($"{measureDbm():0.000000}\n")));
}
