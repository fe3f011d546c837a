using System.Globalization;

namespace Testbed.Simulation;

/// <summary>A turntable with the commands of the ready profile. It turns at a steady rate, and has no end stops.</summary>
internal sealed class TurntableEmulator : ScpiEmulator
{
    private const double DegPerSecond = 720;
    private double _fromDeg, _toDeg;
    private TimeSpan _left;

    public TurntableEmulator()
        : base(InstrumentDialect.Keysight, "Turntable")
    {
        Setting("GOTO", -3600, 3600, () => _toDeg, Head);
        Command("STOP", _ => Head(AngleDeg));
        Query("POS", () => AngleDeg.ToString("0.000", CultureInfo.InvariantCulture));
    }

    /// <summary>Where it stood at its host's last event.</summary>
    public double AngleDeg
    {
        get
        {
            double reachDeg = DegPerSecond * (Hardware.Now - _left).TotalSeconds;
            return Math.Clamp(_toDeg, _fromDeg - reachDeg, _fromDeg + reachDeg);
        }
    }

    private void Head(double toDeg) => (_fromDeg, _toDeg, _left) = (AngleDeg, toDeg, Hardware.Now);
}
