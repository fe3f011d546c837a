namespace Testbed.Simulation;

/// <summary>One channel of a Keysight PNA or a Rohde &amp; Schwarz ZNB. It measures only when triggered, so an untriggered trace is stale.</summary>
internal sealed class NetworkAnalyserEmulator : ScpiEmulator
{
    private const double LeastHz = 1e5, MostHz = 110e9;
    private const int MostTraces = 100;
    private readonly OrderedDictionary<string, (string Parameter, Complex[]? Data)> _traces = new(StringComparer.OrdinalIgnoreCase);
    private readonly InstrumentAir _air;
    private double _startHz, _stopHz, _points, _bandwidthHz, _powerDbm;
    private string _selected = "";

    public NetworkAnalyserEmulator(InstrumentDialect dialect, InstrumentAir air)
        : base(dialect, dialect == InstrumentDialect.Keysight ? "PNA" : "ZNB")
    {
        _air = air;
        Setting("[SENSe:]FREQuency:STARt", LeastHz, MostHz, () => _startHz, hz => (_startHz, _stopHz) = (hz, Math.Max(hz, _stopHz)));
        Setting("[SENSe:]FREQuency:STOP", LeastHz, MostHz, () => _stopHz, hz => (_startHz, _stopHz) = (Math.Min(hz, _startHz), hz));
        Setting("[SENSe:]SWEep:POINts", 1, 100_001, () => _points, points => _points = Math.Round(points));
        Setting("[SENSe:]BANDwidth[:RESolution]", 1, 15e6, () => _bandwidthHz, hz => _bandwidthHz = hz);
        Setting("SOURce:POWer[:LEVel]", -90, 20, () => _powerDbm, dbm => _powerDbm = dbm);
        Command("[SENSe:]SWEep:TYPE", a => Choice(a, "LINear"));
        Command("[SENSe:]AVERage[:STATe]", a => Choice(a, "OFF", "0"));
        Command("TRIGger[:SEQuence]:SOURce", a => Choice(a, "IMMediate"));
        Command("INITiate:CONTinuous", a => Switch(a));
        Command("INITiate[:IMMediate]", _ => Sweep());
        Command("OUTPut[:STATe]", a => SourceOn = Switch(a));
        Query("OUTPut[:STATe]", () => SourceOn ? "1" : "0");
        Command("CALCulate:PARameter:SELect", a => _selected = _traces.ContainsKey(Argument(a)) ? a[0] : throw Illegal());
        Command("CALCulate:PARameter:DELete", a => _ = _traces.Remove(Argument(a)) ? 0 : throw Illegal());
        Query("CALCulate:DATA", ReadTrace);
        if (dialect == InstrumentDialect.Keysight)
        {
            Command("CALCulate:PARameter[:DEFine]:EXTended", a => Define(_traces.ContainsKey(Argument(a)) ? throw new ScpiRefusal(-221, "Settings conflict; duplicate measurement name") : a));
            Command("SENSe:SWEep:MODE", SetSweepMode);
            Query("SENSe:X[:VALues]", () => Numbers(Frequencies()));
        }
        else
        {
            Command("CALCulate:PARameter:SDEFine", Define);
            Command("[SENSe:]SWEep:COUNt", a => Choice(a, "1"));
            Query("CALCulate:DATA:STIMulus", () => Numbers(Frequencies()));
        }
    }

    public bool SourceOn { get; private set; }

    public override void Reset()
    {
        base.Reset();
        (_startHz, _stopHz, _points, _bandwidthHz, _powerDbm, SourceOn) = (1e7, 26.5e9, 201, 1e4, -10, true);
        _traces.Clear();
        Define(["Trc1", "S21"]);
    }

    private double[] Frequencies() => Spread(_startHz, _stopHz, _points);

    private void Define(string[] arguments)
    {
        string parameter = Argument(arguments, 1).ToUpperInvariant();
        _traces[arguments[0]] = parameter is ['S', >= '0' and <= '9', .., >= '0' and <= '9'] && _traces.Count < MostTraces ? (parameter, null) : throw Illegal();
        _selected = arguments[0];
    }

    private void SetSweepMode(string[] arguments)
    {
        if (Choice(arguments, "SINGle", "HOLD", "CONTinuous") == 0)
        {
            Sweep();
        }
    }

    private void Sweep()
    {
        StartSweep();
        foreach (var (i, data) in _air.Sweep(_traces.Values.Select(trace => trace.Parameter), Frequencies(), SourceOn).Index())
        {
            _traces.SetAt(i, (_traces.GetAt(i).Value.Parameter, data));
        }
    }

    private string ReadTrace(string[] arguments)
    {
        bool complex = Choice(arguments, "SDATa", "FDATa") == 0;
        Complex[] data = _traces.GetValueOrDefault(_selected).Data ?? throw new ScpiRefusal(-230, "Data corrupt or stale");
        return Numbers(data.SelectMany<Complex, double>(s => complex ? [s.Real, s.Imaginary] : [Numerics.Decibels.FromPower(s.Magnitude * s.Magnitude)]));
    }
}
