namespace Testbed.Simulation;

/// <summary>
/// The SCPI server of LibreVNA's program: a sweep that must be polled, text with six digits, and no error queue.
/// </summary>
internal sealed class LibreVnaEmulator : ScpiEmulator
{
    private static readonly string[] Traces = ["S11", "S12", "S21", "S22"];
    private readonly InstrumentAir _air;
    private Complex[][]? _data;
    private double _startHz, _stopHz, _points, _bandwidthHz, _powerDbm;
    private int? _pollsLeft;

    public LibreVnaEmulator(InstrumentAir air)
        : base(InstrumentDialect.LibreVna, "LibreVNA-GUI")
    {
        _air = air;
        Setting("VNA:FREQuency:START", 1e5, 6e9, () => _startHz, hz => (_startHz, _stopHz) = (hz, Math.Max(hz, _stopHz)));
        Setting("VNA:FREQuency:STOP", 1e5, 6e9, () => _stopHz, hz => (_startHz, _stopHz) = (Math.Min(hz, _startHz), hz));
        Setting("VNA:ACQuisition:POINTS", 1, 4501, () => _points, points => _points = Math.Round(points));
        Setting("VNA:ACQuisition:IFBW", 10, 5e4, () => _bandwidthHz, hz => _bandwidthHz = hz);
        Setting("VNA:ACQuisition:AVG", 1, 1, () => 1, _ => { });
        Setting("VNA:STIMulus:LVL", -40, 0, () => _powerDbm, dbm => _powerDbm = dbm);
        Command("DEVice:MODE", a => Choice(a, "VNA"));
        Command("VNA:SWEEP", a => Choice(a, "FREQUENCY"));
        Command("VNA:ACQuisition:SINGLE", a => _pollsLeft = Choice(a, "TRUE", "FALSE") == 0 ? 1 : null);
        Command("VNA:ACQuisition:STOP", _ => _pollsLeft = null);
        Query("VNA:ACQuisition:FINished", Poll);
        Query("VNA:TRACe:DATA", a => string.Join(',', Frequencies().Zip(
            _data?[Choice(a, Traces)] ?? [],
            (hz, s) => FormattableString.Invariant($"[{hz:g6},{s.Real:g6},{s.Imaginary:g6}]"))));
    }

    public override void Reset() =>
        (_startHz, _stopHz, _points, _bandwidthHz, _powerDbm, _data, _pollsLeft) = (1e6, 6e9, 501, 1e3, -10, null, null);

    // Until the sweep has ended, the traces are those of the last one.
    private string Poll()
    {
        if (_pollsLeft-- == 0)
        {
            StartSweep();
            _data = _air.Sweep(Traces, Frequencies(), sourceOn: true);
        }

        return _pollsLeft < 0 ? "TRUE" : "FALSE";
    }

    private double[] Frequencies() => Spread(_startHz, _stopHz, _points);
}
