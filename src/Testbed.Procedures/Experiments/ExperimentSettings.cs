using System.ComponentModel.DataAnnotations;

namespace Testbed.Procedures;

/// <summary>The settings that every procedure may read. Those of drivers, of single procedures and of the simulator are not among them.</summary>
internal abstract record ExperimentSettings
{
    /// <summary>A name for the experiment.</summary>
    public string Name { get; init; } = "";

    /// <summary>Free text, kept with the run.</summary>
    public string Notes { get; init; } = "";

    /// <summary>The signal model: ris, bd-ris, hris, multiuser or multipath.</summary>
    public string Model { get; init; } = "ris";

    /// <summary>The receiver; auto is the most accurate that the data allow.</summary>
    public string Receiver { get; init; } = "auto";

    /// <summary>The alphabet of the data symbols: bpsk, qpsk, 16psk, 64qam and so on; decode also takes none.</summary>
    public string Constellation { get; init; } = "16psk";

    /// <summary>The seed of the symbols and of everything simulated.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>Receive antennas, M.</summary>
    [Range(1, 4096)]
    public int ReceiveAntennas { get; init; } = 5;

    /// <summary>Transmit antennas or users, L.</summary>
    [Range(1, 256)]
    public int TransmitAntennas { get; init; } = 2;

    /// <summary>Symbols a block, T.</summary>
    [Range(1, 1 << 20)]
    public int SymbolsPerBlock { get; init; } = 5;

    /// <summary>Whether to design for, and fit, a path that does not pass over the surface.</summary>
    public bool StaticPath { get; init; }

    /// <summary>Whether the block file holds the symbols, so that all of them serve as pilots.</summary>
    public bool KnownSymbols { get; init; }

    /// <summary>A file to send in the data symbols; what arrives is written to payload.bin.</summary>
    [FilePath]
    public string? Payload { get; init; }

    /// <summary>How blocks are paired with their patterns.</summary>
    public CaptureSettings Capture { get; init; } = new();

    /// <summary>Drift tracking from interleaved reference patterns.</summary>
    public TrackingSettings Tracking { get; init; } = new();

    /// <summary>The test of a result on readings that it was not fitted to.</summary>
    public CheckSettings Check { get; init; } = new();

    /// <summary>The calibration that schedules, receivers and the optimiser use.</summary>
    public CalibrationSettings Calibration { get; init; } = new();

    /// <summary>The folder under which runs are stored when no --out is given.</summary>
    [FilePath]
    public string RunFolder { get; init; } = "runs";

    /// <summary>The carrier, where it is stated.</summary>
    internal abstract double? FrequencyHz { get; }

    internal double WavelengthM => 299_792_458 / FrequencyHz
        ?? throw new BadInputException("A spacing or a distance needs the wavelength.", "Set radio.frequencyHz, or give --frequency.");

    internal abstract TimeSpan SettleTime { get; }

    /// <summary>The grid of that surface's elements, or of its groups.</summary>
    internal abstract SurfaceGeometry Geometry(SurfaceInfo surface);
}
