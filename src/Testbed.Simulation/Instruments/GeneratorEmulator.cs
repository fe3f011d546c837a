namespace Testbed.Simulation;

/// <summary>A SCPI signal generator.</summary>
internal sealed class GeneratorEmulator : ScpiEmulator
{
    public GeneratorEmulator()
        : base(InstrumentDialect.Keysight, "Signal generator")
    {
        Setting("[SOURce:]FREQuency[:CW]", 9e3, 110e9, () => FrequencyHz, hz => FrequencyHz = hz);
        Setting("[SOURce:]POWer[:LEVel]", -130, 20, () => PowerDbm, dbm => PowerDbm = dbm);
        Command("OUTPut[:STATe]", a => IsOn = Switch(a));
        Query("OUTPut[:STATe]", () => IsOn ? "1" : "0");
    }

    public double FrequencyHz { get; private set; }

    public double PowerDbm { get; private set; }

    public bool IsOn { get; private set; }

    public override void Reset() => (FrequencyHz, PowerDbm, IsOn) = (1e9, -130, false);
}
