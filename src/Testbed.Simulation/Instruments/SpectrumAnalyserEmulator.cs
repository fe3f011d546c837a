namespace Testbed.Simulation;

/// <summary>A Keysight X-Series or Rohde &amp; Schwarz FSW at zero span, which hears a generator of fixed power over the first link.</summary>
internal sealed class SpectrumAnalyserEmulator : ScpiEmulator
{
    private readonly InstrumentAir _air;
    private readonly double _generatorDbm;
    private double _centreHz, _points, _bandwidthHz;
    private double[]? _trace;

    public SpectrumAnalyserEmulator(InstrumentDialect dialect, InstrumentAir air, double generatorDbm)
        : base(dialect, dialect == InstrumentDialect.Keysight ? "X-Series" : "FSW")
    {
        (_air, _generatorDbm) = (air, generatorDbm);
        Setting("[SENSe:]FREQuency:CENTer", 10, 110e9, () => _centreHz, hz => _centreHz = hz);
        Setting("[SENSe:]FREQuency:SPAN", 0, 0, () => 0, _ => { });
        Setting("[SENSe:]SWEep:POINts", 1, 100_001, () => _points, points => _points = Math.Round(points));
        Setting("[SENSe:]BANDwidth[:RESolution]", 1, 10e6, () => _bandwidthHz, hz => _bandwidthHz = hz);
        Command("UNIT:POWer", a => Choice(a, "DBM"));
        Command("INITiate:CONTinuous", a => Switch(a));
        Command("INITiate[:IMMediate]", _ => Sweep());
        Query("TRACe[:DATA]", ReadTrace);
        if (dialect == InstrumentDialect.Keysight)
        {
            Command("TRACe:TYPE", a => Choice(a, "WRITe"));
            Command("[SENSe:]DETector:TRACe", a => Choice(a, "AVERage"));
            Command("[SENSe:]AVERage:TYPE", a => Choice(a, "RMS"));
        }
        else
        {
            Command("DISPlay[:WINDow]:TRACe:MODE", a => Choice(a, "WRITe"));
            Command("[SENSe:]DETector[:FUNCtion]", a => Choice(a, "RMS"));
            Command("[SENSe:]SWEep:COUNt", a => Choice(a, "0", "1"));
        }
    }

    public override void Reset()
    {
        base.Reset();
        (_centreHz, _points, _bandwidthHz, _trace) = (1e9, 1001, 3e6, null);
    }

    private void Sweep()
    {
        StartSweep();
        _trace = Array.ConvertAll(_air.Sweep([null], [.. Enumerable.Repeat(_centreHz, (int)_points)], sourceOn: true)[0], sample => _generatorDbm + Decibels.FromPower(sample.Power()));
    }

    private string ReadTrace(string[] arguments)
    {
        Choice(arguments, "TRACE1");
        return Numbers(_trace ?? throw new ScpiRefusal(-230, "Data corrupt or stale"));
    }
}
