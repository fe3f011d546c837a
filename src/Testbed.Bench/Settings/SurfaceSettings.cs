using System.ComponentModel.DataAnnotations;

namespace Testbed.Bench;

/// <summary>How a serial port is read and written.</summary>
internal enum SerialTransport
{
    /// <summary>termios and poll on Linux, System.IO.Ports elsewhere.</summary>
    Auto,

    /// <summary>System.IO.Ports everywhere.</summary>
    Portable,
}

/// <summary>The board and its emulator.</summary>
internal sealed record SurfaceSettings
{
    private readonly string? _driver;

    /// <summary>The driver: native, open-source-ris, shift-register, expander, varactor, profile or process.</summary>
    public string Driver { get => _driver ?? "native"; init => _driver = value; }

    /// <summary>The profile driver's description of the board: a JSON file, or the name of a ready one.</summary>
    [FilePath]
    [DeviceAddress]
    public string? Profile { get; init; }

    /// <summary>The process driver's program and its arguments, as one text or a list; an experiment cannot set it.</summary>
    [DeviceAddress]
    public JsonNode? Command { get; init; }

    /// <summary>The port of a real board, such as /dev/ttyUSB0, COM3 or tcp://host:4001; null emulates one.</summary>
    [DeviceAddress]
    public string? Port { get; init; }

    /// <summary>The rate of the serial line.</summary>
    [Range(50, 100_000_000)]
    public int Baud { get; init; } = Ports.DefaultBaud;

    /// <summary>auto uses termios on Linux; portable uses System.IO.Ports there too.</summary>
    public SerialTransport Transport { get; init; }

    /// <summary>The wait for an answer, beyond the bytes' time on the wire, in milliseconds.</summary>
    [Range(1.0, 600_000.0)]
    public double TimeoutMs { get; init; } = 500;

    /// <summary>Further attempts at a command before the board counts as faulty.</summary>
    [Range(0, 1000)]
    public int Retries { get; init; } = 8;

    /// <summary>How long a lost port may take to come back, in milliseconds.</summary>
    [Range(0.0, 86_400_000.0)]
    public double ReconnectMs { get; init; } = 10_000;

    /// <summary>The silence that a bootloader needs, kept once if a new connection answers nothing, in milliseconds.</summary>
    [Range(0.0, 600_000.0)]
    public double BootMs { get; init; } = LinkOptions.UsualBootMs;

    /// <summary>Whether to read each pattern back from the board.</summary>
    public bool Verify { get; init; }

    /// <summary>Bits an element of an emulated board, unless phasesDeg or gainsDb lists its states.</summary>
    [Range(1, 16)]
    public int Bits { get; init; } = 16;

    /// <summary>The believed phase of each state, in degrees; null is evenly spaced.</summary>
    public IReadOnlyList<double>? PhasesDeg { get; init; }

    /// <summary>The believed gain of each state, in dB; null is no loss.</summary>
    public IReadOnlyList<double>? GainsDb { get; init; }

    /// <summary>Rows of elements on one board; null takes the board's own, or the squarest shape.</summary>
    [Range(1, 65536)]
    public int? Rows { get; init; }

    /// <summary>Columns of elements on one board; null takes the board's own, or the squarest shape.</summary>
    [Range(1, 65536)]
    public int? Columns { get; init; }

    /// <summary>From one row of elements to the next, in millimetres; null is half a wavelength.</summary>
    [Range(0.001, 10_000.0)]
    public double? RowSpacingMm { get; init; }

    /// <summary>From one column of elements to the next, in millimetres; null is half a wavelength.</summary>
    [Range(0.001, 10_000.0)]
    public double? ColumnSpacingMm { get; init; }

    /// <summary>Several boards of one kind that make one surface; empty for a single board.</summary>
    public IReadOnlyList<TileSettings> Tiles { get; init; } = [];

    /// <summary>Neighbouring elements that switch together, and count as one.</summary>
    public GroupingSettings Grouping { get; init; } = new();

    /// <summary>The wait between latching a pattern and sending a block, in milliseconds.</summary>
    [Range(0.0, 60_000.0)]
    public double SettleTimeMs { get; init; }

    /// <summary>The flaws of an emulated board, of which the driver and the believed state table know nothing.</summary>
    public EmulatorSettings Emulator { get; init; } = new();

    /// <summary>The native driver.</summary>
    public NativeSettings Native { get; init; } = new();

    /// <summary>The shift-register driver.</summary>
    public ShiftRegisterSettings ShiftRegister { get; init; } = new();

    /// <summary>The expander driver.</summary>
    public OutputSettings Expander { get; init; } = new();

    /// <summary>The varactor driver.</summary>
    public VaractorSettings Varactor { get; init; } = new();

    /// <summary>The process driver.</summary>
    public ProcessSettings Process { get; init; } = new();

    /// <summary>Whether anyone has named the driver; if not, a board that is known by its answers gets its own.</summary>
    internal bool DriverIsNamed => _driver is not null;

    /// <summary>The drivers that a calling program has added.</summary>
    internal IReadOnlyList<IEntry> Added { get; init; } = [];

    internal IReadOnlyList<string> NamedPorts => [.. Tiles.Select(tile => tile.Port).Prepend(Port).OfType<string>()];
}

/// <summary>One board of a tiled surface.</summary>
internal sealed record TileSettings
{
    /// <summary>The port of a real board; null emulates one.</summary>
    [DeviceAddress]
    public string? Port { get; init; }

    /// <summary>Its row of tiles, from 0 at the top.</summary>
    [Range(0, 63)]
    public int Row { get; init; }

    /// <summary>Its column of tiles, from 0 at the left as seen from the front; null follows the tile before it in that row.</summary>
    [Range(0, 63)]
    public int? Column { get; init; }

    /// <summary>How far it is turned clockwise, seen from the front: 0, 90, 180 or 270 degrees.</summary>
    [Range(0, 270)]
    public int RotationDeg { get; init; }
}

/// <summary>Neighbouring elements that switch together, and count as one.</summary>
internal sealed record GroupingSettings
{
    /// <summary>Rows of elements in a group.</summary>
    [Range(1, 65536)]
    public int Rows { get; init; } = 1;

    /// <summary>Columns of elements in a group.</summary>
    [Range(1, 65536)]
    public int Columns { get; init; } = 1;
}
