using System.ComponentModel.DataAnnotations;

namespace Testbed.Simulation;

/// <summary>What carries the bytes between a driver and its emulated board.</summary>
internal enum EmulatedWire
{
    /// <summary>A pseudo-terminal, or memory where the system has none.</summary>
    Auto,
    Pty,
    Tcp,
    Memory,
    Udp,

    /// <summary>For a profile's board alone.</summary>
    Http,
}

/// <summary>The flaws of an emulated board, of which the driver and the believed state table know nothing.</summary>
internal sealed record EmulatorSettings
{
    /// <summary>The seed of the flaws and faults, which keeps one board over many runs; null takes the experiment's.</summary>
    public long? Seed { get; init; }

    /// <summary>The true phase of each state, in degrees; null takes the believed ones.</summary>
    public IReadOnlyList<double>? PhasesDeg { get; init; }

    /// <summary>The true gain of each state, in dB; null takes the believed ones.</summary>
    public IReadOnlyList<double>? GainsDb { get; init; }

    /// <summary>Each state's phase is off by up to this many degrees, either way.</summary>
    [Range(0.0, 180.0)]
    public double PhaseErrorDeg { get; init; }

    /// <summary>Each state loses up to this many dB more than its table says.</summary>
    [Range(0.0, 60.0)]
    public double GainErrorDb { get; init; }

    /// <summary>Whether each element has state errors of its own, in place of one set for all.</summary>
    public bool PerElement { get; init; }

    /// <summary>The share of the elements that stay in one state, whatever is latched.</summary>
    [Range(0.0, 1.0)]
    public double StuckFraction { get; init; }

    /// <summary>What an element still reflects when off, in dB; null is nothing.</summary>
    [Range(-200.0, 0.0)]
    public double? OffReflectionDb { get; init; }

    /// <summary>HRIS: added to the share of the power that is reflected.</summary>
    [Range(-1.0, 1.0)]
    public double PowerSplitError { get; init; }

    /// <summary>BD-RIS: the error of the scattering matrix, relative to it, in dB; null is none.</summary>
    [Range(-200.0, 0.0)]
    public double? ScatteringErrorDb { get; init; }

    /// <summary>The time that the elements take to reach a new state, in milliseconds.</summary>
    [Range(0.0, 60_000.0)]
    public double SettleTimeMs { get; init; }

    /// <summary>Whether the board takes bits in the wrong order: those of each state, or on a 1-bit board those of each byte.</summary>
    public bool WrongBitOrder { get; init; }

    /// <summary>What carries the bytes: auto, pty, tcp, udp, memory or, for a profile, http.</summary>
    public EmulatedWire Wire { get; init; }

    /// <summary>Whether bytes take the time that they would at surface.baud.</summary>
    public bool Paced { get; init; }

    /// <summary>What goes wrong on the wire.</summary>
    public WireFaultSettings Faults { get; init; } = new();
}

/// <summary>The chance of each fault in one command or its answer.</summary>
internal sealed record WireFaultSettings
{
    /// <summary>The chance of some fault, of any kind below with equal odds.</summary>
    [Range(0.0, 1.0)]
    public double Any { get; init; }

    /// <summary>The chance that bytes are lost, from one to all.</summary>
    [Range(0.0, 1.0)]
    public double Lost { get; init; }

    /// <summary>The chance that a bit is flipped.</summary>
    [Range(0.0, 1.0)]
    public double Corrupted { get; init; }

    /// <summary>The chance that the bytes come in two parts.</summary>
    [Range(0.0, 1.0)]
    public double Split { get; init; }

    /// <summary>The chance that the bytes come late, by lateMs.</summary>
    [Range(0.0, 1.0)]
    public double Late { get; init; }

    /// <summary>The chance that one byte, or the whole message, comes twice.</summary>
    [Range(0.0, 1.0)]
    public double Repeated { get; init; }

    /// <summary>The chance that the board reboots, just before the command or just after it.</summary>
    [Range(0.0, 1.0)]
    public double Reboot { get; init; }

    /// <summary>The chance that the board is unplugged, which takes its port and its power.</summary>
    [Range(0.0, 1.0)]
    public double Unplug { get; init; }

    /// <summary>The delay of late bytes, in milliseconds; null is one and a half times surface.timeoutMs.</summary>
    [Range(0.0, 600_000.0)]
    public double? LateMs { get; init; }

    /// <summary>How long a rebooting board is deaf, in milliseconds.</summary>
    [Range(0.0, 600_000.0)]
    public double BootMs { get; init; } = 5;

    /// <summary>How long an unplugged board is away, in milliseconds.</summary>
    [Range(0.0, 600_000.0)]
    public double UnpluggedMs { get; init; } = 30;
}
