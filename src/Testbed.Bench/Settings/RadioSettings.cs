using System.ComponentModel.DataAnnotations;

namespace Testbed.Bench;

/// <summary>The radio or instrument.</summary>
internal sealed record RadioSettings
{
    /// <summary>The driver: simulated, replay, soapy, zmq, scpi, meter or process.</summary>
    public string Driver { get; init; } = "simulated";

    /// <summary>The carrier frequency; the replay radio takes the measured point nearest to it.</summary>
    [Range(1e4, 1e13)]
    public double? FrequencyHz { get; init; }

    /// <summary>The replay radio's folder of rx_ANGLE/PATTERN analyser files.</summary>
    [FilePath]
    public string? Path { get; init; }

    /// <summary>The S-parameter of those files that is the link.</summary>
    public string Parameter { get; init; } = "S21";

    /// <summary>The pulse shape, rates and synchronisation of a sample-level radio.</summary>
    public WaveformSettings Waveform { get; init; } = new();

    /// <summary>What is wrong with the simulated radio.</summary>
    public ImpairmentSettings Impairments { get; init; } = new();

    /// <summary>A software radio behind SoapySDR.</summary>
    public SoapySettings Soapy { get; init; } = new();

    /// <summary>The sockets of a GNU Radio flowgraph.</summary>
    public ZmqSettings Zmq { get; init; } = new();

    /// <summary>A network or spectrum analyser.</summary>
    public ScpiSettings Scpi { get; init; } = new();

    /// <summary>A power meter that sends lines of text.</summary>
    public MeterSettings Meter { get; init; } = new();

    /// <summary>An SDR that only receives, as a power meter.</summary>
    public SdrPowerSettings Power { get; init; } = new();

    /// <summary>The process driver's program and its arguments, as one text or a list; an experiment cannot set it.</summary>
    [DeviceAddress]
    public JsonNode? Command { get; init; }

    /// <summary>The process driver.</summary>
    public ProcessRadioSettings Process { get; init; } = new();

    /// <summary>The open radio, where only it could say what it is.</summary>
    internal (IRadio Radio, RadioInfo Info)? Found { get; init; }

    /// <summary>The drivers that a calling program has added.</summary>
    internal IReadOnlyList<IEntry> Added { get; init; } = [];
}
