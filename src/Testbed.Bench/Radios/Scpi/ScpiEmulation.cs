namespace Testbed.Bench;

/// <summary>Emulated instruments that measure the simulated channel through an emulated surface.</summary>
internal static class ScpiEmulation
{
    /// <summary>The real driver, connected over loopback to an instrument that lives as long as it does.</summary>
    public static IRadio Start(Settings settings, Air air, IEmulatedSurface surface, ILogger logger)
    {
        var heard = AirOf(settings, air, surface);
        var host = new BoardHost(Emulator(settings, heard), new TcpConnector());
        return new EmulatedInstrument(ScpiDriver.Connect(settings, host.Connector.Address, logger), host, heard);
    }

    public static InstrumentAir AirOf(Settings settings, Air air, IEmulatedSurface surface) =>
        new(air, surface, settings.Radio.FrequencyHz!.Value, ScpiDriver.SetupOf(settings).Parameters);

    public static ScpiEmulator Emulator(Settings settings, InstrumentAir air)
    {
        var scpi = settings.Radio.Scpi;
        bool rohde = InstrumentProfiles.Chosen(scpi)?.Profile.Makers.Any(maker => maker.Contains("Rohde", StringComparison.OrdinalIgnoreCase)) == true;
        var dialect = scpi.Emulator.Dialect ?? (rohde ? InstrumentDialect.RohdeSchwarz : InstrumentDialect.Keysight);
        return scpi.Instrument == InstrumentKind.Network
            ? new NetworkAnalyserEmulator(dialect, air) { FailingSweep = scpi.Emulator.FailingSweep }
            : new SpectrumAnalyserEmulator(dialect, air, scpi.PowerDbm) { FailingSweep = scpi.Emulator.FailingSweep };
    }
}
