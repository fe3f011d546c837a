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

    public static InstrumentAir AirOf(Settings settings, Air air, IEmulatedSurface surface)
    {
        var (setup, carrierHz) = (ScpiDriver.SetupOf(settings), settings.Radio.FrequencyHz!.Value);

        // A frequency that a channel file lacks is refused here, where the user hears of it.
        setup.FrequenciesHz.ToList().ForEach(hz => air.Scene.AtOffset?.Invoke(hz - carrierHz));
        return new(air, surface, carrierHz, setup.Parameters);
    }

    public static ScpiEmulator Emulator(Settings settings, InstrumentAir air)
    {
        var scpi = settings.Radio.Scpi;
        var dialect = scpi.Emulator.Dialect ?? InstrumentProfiles.Chosen(scpi)?.Profile switch
        {
            { } profile when profile.Claim("Rohde-Schwarz") > 0 => InstrumentDialect.RohdeSchwarz,
            { } profile when profile.Claim("LibreVNA") > 0 => InstrumentDialect.LibreVna,
            { } profile when profile.Claim("Keysight,N9918A") > 1 => InstrumentDialect.FieldFox,
            _ => InstrumentDialect.Keysight,
        };
        int? failing = scpi.Emulator.FailingSweep;
        return dialect switch
        {
            InstrumentDialect.FieldFox => new FieldFoxEmulator(air) { FailingSweep = failing },
            InstrumentDialect.LibreVna => new LibreVnaEmulator(air) { FailingSweep = failing },
            _ when scpi.Instrument == InstrumentKind.Network => new NetworkAnalyserEmulator(dialect, air) { FailingSweep = failing },
            _ => new SpectrumAnalyserEmulator(dialect, air, scpi.PowerDbm) { FailingSweep = failing },
        };
    }
}
