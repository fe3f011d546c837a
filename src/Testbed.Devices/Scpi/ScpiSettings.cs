using System.ComponentModel.DataAnnotations;
using Testbed.Numerics;

namespace Testbed.Devices;

internal enum InstrumentDialect
{
    Keysight,
    RohdeSchwarz,
    FieldFox,
    LibreVna,
}

/// <summary>A network or spectrum analyser.</summary>
internal sealed record ScpiSettings
{
    /// <summary>The instrument: a host, host:port (5025 by default), TCPIP::host::INSTR or TCPIP::host::port::SOCKET; null emulates one.</summary>
    [DeviceAddress]
    public string? Address { get; init; }

    /// <summary>Whether it is a network or a spectrum analyser; a profile that is named decides this itself.</summary>
    public InstrumentKind Instrument { get; init; }

    /// <summary>A ready command profile; auto chooses by the maker and model that the instrument names.</summary>
    public string Profile { get; init; } = "auto";

    /// <summary>A command profile of your own, in place of a ready one.</summary>
    [FilePath]
    [DeviceAddress]
    public string? ProfilePath { get; init; }

    /// <summary>The S-parameters to measure, each as one receive antenna; none takes radio.parameter.</summary>
    public IReadOnlyList<string> Parameters { get; init; } = [];

    /// <summary>The width of a network analyser's sweep, which is centred on radio.frequencyHz.</summary>
    [Range(0.0, 1e13)]
    public double SpanHz { get; init; } = 100e6;

    /// <summary>The frequencies of a network analyser's sweep, F.</summary>
    [Range(1, 100_001)]
    public int Points { get; init; } = 11;

    /// <summary>The IF bandwidth of a network analyser, or the resolution bandwidth of a spectrum analyser.</summary>
    [Range(0.1, 1e8)]
    public double BandwidthHz { get; init; } = 10e3;

    /// <summary>The source power of a network analyser, or of the generator that an emulated spectrum analyser hears.</summary>
    [Range(-150.0, 30.0)]
    public double PowerDbm { get; init; } = -10;

    /// <summary>How traces travel; null takes real64 from a network analyser and ascii from a spectrum analyser.</summary>
    public TraceFormat? Format { get; init; }

    /// <summary>The wait for an answer, beyond the time that a sweep is expected to take.</summary>
    [Range(10, 3_600_000)]
    public int TimeoutMs { get; init; } = 5000;

    /// <summary>The emulated instrument.</summary>
    public InstrumentEmulatorSettings Emulator { get; init; } = new();
}

/// <summary>The emulated instrument.</summary>
internal sealed record InstrumentEmulatorSettings
{
    /// <summary>Whose commands it knows; null follows the profile, or is keysight.</summary>
    public InstrumentDialect? Dialect { get; init; }

    /// <summary>The sweep, counting from 1, that ends in a hardware error; null for none.</summary>
    [Range(1, int.MaxValue)]
    public int? FailingSweep { get; init; }
}
