namespace Testbed.Simulation;

/// <summary>A Keysight FieldFox as a network analyser: four numbered traces, and none of the PNA's named ones.</summary>
internal sealed class FieldFoxEmulator : ScpiEmulator
{
    private const int MostTraces = 4;
    private readonly string[] _parameters = new string[MostTraces];
    private Complex[][]? _data;
    private double _startHz, _stopHz, _points, _bandwidthHz, _powerDbm, _traces;
    private int _selected;

    public FieldFoxEmulator(InstrumentAir air)
        : base(InstrumentDialect.FieldFox, "N9918A")
    {
        Setting(
            "[SENSe:]FREQuency:STARt",
            3e4,
            26.5e9,
            () => _startHz,
            hz => (_startHz, _stopHz) = (hz, Math.Max(hz, _stopHz)));
        Setting(
            "[SENSe:]FREQuency:STOP", 3e4, 26.5e9, () => _stopHz, hz => (_startHz, _stopHz) = (Math.Min(hz, _startHz), hz));
        Setting("[SENSe:]SWEep:POINts", 2, 10_001, () => _points, points => _points = Math.Round(points));
        Setting("[SENSe:]BWID", 3, 1e5, () => _bandwidthHz, hz => _bandwidthHz = hz);
        Setting("[SENSe:]AVERage:COUNt", 1, 1, () => 1, _ => { });
        Setting("SOURce:POWer", -45, 3, () => _powerDbm, dbm => _powerDbm = dbm);
        Setting("CALCulate:PARameter:COUNt", 1, MostTraces, () => _traces, count => _traces = count);
        Command("INSTrument[:SELect]", a => Choice(a, "NA"));
        Command("INITiate:CONTinuous", a => Switch(a));
        Command("INITiate[:IMMediate]", _ =>
        {
            StartSweep();
            _data = air.Sweep(_parameters.Take((int)_traces), Frequencies(), sourceOn: true);
        });
        Query("[SENSe:]FREQuency:DATA", () => Numbers(Frequencies()));
        Query("CALCulate[:SELected]:DATA:SDATa", () => Numbers(
            (_data?.ElementAtOrDefault(_selected) ?? throw new ScpiRefusal(-230, "Data corrupt or stale"))
                .SelectMany<Complex, double>(s => [s.Real, s.Imaginary])));
        foreach (int trace in Enumerable.Range(0, MostTraces))
        {
            string header = trace == 0 ? "CALCulate:PARameter" : $"CALCulate:PARameter{trace + 1}";
            string[] known = ["S11", "S21", "S12", "S22"];
            Command(
                $"{header}:DEFine", a => _parameters[trace] = trace < _traces ? known[Choice(a, known)] : throw Illegal());
            Command($"{header}:SELect", _ => _selected = trace < _traces ? trace : throw Illegal());
        }
    }

    public override void Reset()
    {
        base.Reset();
        (_startHz, _stopHz, _points, _bandwidthHz, _powerDbm, _traces, _selected, _data) =
            (2e6, 26.5e9, 201, 1e4, -15, 1, 0, null);
        Array.Fill(_parameters, "S11");
    }

    private double[] Frequencies() => Spread(_startHz, _stopHz, _points);
}
