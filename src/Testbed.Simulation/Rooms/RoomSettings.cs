using System.ComponentModel.DataAnnotations;

namespace Testbed.Simulation;

/// <summary>The simulated room, for channel.kind room.</summary>
internal sealed record RoomSettings
{
    /// <summary>From the centre of the surface to the transmitter, in metres.</summary>
    [Range(0.05, 10_000.0)]
    public double TransmitterDistanceM { get; init; } = 2;

    /// <summary>The transmitter's angle from broadside, in degrees.</summary>
    [Range(-89.0, 89.0)]
    public double TransmitterAzimuthDeg { get; init; } = -30;

    /// <summary>From the centre of the surface to the receiver, in metres.</summary>
    [Range(0.05, 10_000.0)]
    public double ReceiverDistanceM { get; init; } = 3;

    /// <summary>The receiver's angle from broadside, in degrees.</summary>
    [Range(-89.0, 89.0)]
    public double ReceiverAzimuthDeg { get; init; } = 20;

    /// <summary>The gain of each antenna, in dBi.</summary>
    [Range(-50.0, 60.0)]
    public double AntennaGainDb { get; init; } = 12;

    /// <summary>Between the antennas of one end, in metres; null is half a wavelength.</summary>
    [Range(0.0001, 100.0)]
    public double? AntennaSpacingM { get; init; }

    /// <summary>The number of scatterers on each hop.</summary>
    [Range(0, 1000)]
    public int Scatterers { get; init; } = 12;

    /// <summary>Their mean power over that of the line of sight, in dB; 5 makes a rich room.</summary>
    [Range(-200.0, 60.0)]
    public double ScatterDb { get; init; } = -10;

    /// <summary>Their mean delay behind the line of sight, in nanoseconds.</summary>
    [Range(0.0, 10_000.0)]
    public double DelayNs { get; init; } = 15;

    /// <summary>The gain of the path beside the surface, in dB, unless channel.directDb is set; null for none.</summary>
    [Range(-300.0, 0.0)]
    public double? StaticDb { get; init; } = -62;

    /// <summary>The noise of one sample, in dB, when snrDb is null; null for none.</summary>
    [Range(-400.0, 0.0)]
    public double? NoiseDb { get; init; } = -100;

    /// <summary>The RMS error of the elements' resonant frequencies, in parts of the carrier.</summary>
    [Range(0.0, 0.1)]
    public double Detuning { get; init; } = 0.00145;

    /// <summary>The coupling between nearest neighbours, in dB; null for none.</summary>
    [Range(-200.0, -6.0)]
    public double? CouplingDb { get; init; }

    /// <summary>The share of an element's reflected power that the room returns to the surface, in dB; null for none.</summary>
    [Range(-200.0, -6.0)]
    public double? EchoDb { get; init; }

    /// <summary>The reading, from 0, at which a person walks into the link; null for nobody.</summary>
    [Range(0, int.MaxValue)]
    public int? PersonAt { get; init; }

    /// <summary>The readings that the person takes to pass.</summary>
    [Range(1, int.MaxValue)]
    public int PersonReadings { get; init; } = 20;

    /// <summary>The person's deepest shadow, in dB.</summary>
    [Range(0.0, 100.0)]
    public double PersonShadowDb { get; init; } = 6;

    /// <summary>The reading, from 0, from which the receiver stands elsewhere; null for never.</summary>
    [Range(0, int.MaxValue)]
    public int? StepAt { get; init; }

    /// <summary>How far it is moved, in metres: as much sideways as away from the surface.</summary>
    [Range(0.0, 100.0)]
    public double StepM { get; init; } = 0.05;

    /// <summary>How far the transmitter moves round the surface in each frame or tracking round, in degrees.</summary>
    [Range(-90.0, 90.0)]
    public double MoveDeg { get; init; }
}
