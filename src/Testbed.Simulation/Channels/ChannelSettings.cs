using System.ComponentModel.DataAnnotations;

namespace Testbed.Simulation;

internal enum ChannelKind
{
    Rayleigh,
    Geometric,
    Room,
}

/// <summary>The simulated channel.</summary>
internal sealed record ChannelSettings
{
    /// <summary>Independent Gaussian entries, a few specular paths between arrays at half a wavelength, or a room.</summary>
    public ChannelKind Kind { get; init; }

    /// <summary>The number of specular paths on each link of a geometric channel; 1 is line of sight.</summary>
    [Range(1, 1000)]
    public int Paths { get; init; } = 1;

    /// <summary>The independent draws that add up to each link, each with a delay of its own; 1 is a flat channel.</summary>
    [Range(1, 1024)]
    public int Taps { get; init; } = 1;

    /// <summary>The taps' delays are uniform from zero to this, in nanoseconds.</summary>
    [Range(0.0, 1e9)]
    public double MaxDelayNs { get; init; } = 100;

    /// <summary>The delay over which a tap's power falls to 1/e, in nanoseconds; null gives all the same power.</summary>
    [Range(1e-3, 1e9)]
    public double? DecayNs { get; init; }

    /// <summary>The correlation of the channel to the surface from one frame to the next; 0 draws it afresh.</summary>
    [Range(0.0, 1.0)]
    public double FrameCorrelation { get; init; }

    /// <summary>The mean power of the direct path over that of the surface's path under random phases; null for none.</summary>
    [Range(-200.0, 200.0)]
    public double? DirectDb { get; init; }

    /// <summary>An array file of your own channels, in place of kind; it sets the numbers of antennas and elements.</summary>
    [FilePath]
    public string? Path { get; init; }

    /// <summary>The order of that file's indices, such as dmnl or mnld, with d the draw and f the frequency; null finds it.</summary>
    public string? Layout { get; init; }

    /// <summary>Which of that file's draws to use, from 0; null goes by the seed, so that trial i of a sweep has draw i.</summary>
    [Range(0, int.MaxValue)]
    public int? Draw { get; init; }

    /// <summary>The simulated room, for channel.kind room.</summary>
    public RoomSettings Room { get; init; } = new();

    /// <summary>The longest delay over both hops that a waveform's samples must show; null where it finds the channel flat.</summary>
    internal double? EchoSeconds(WaveformSettings waveform)
    {
        // Few of a room's scatterers lie beyond six mean delays, and its lines of sight are metres long.
        double roomNs = (12 * Room.DelayNs) + (4 * (Room.TransmitterDistanceM + Room.ReceiverDistanceM));
        double seconds = 1e-9 * (Taps > 1 ? 2 * MaxDelayNs : Kind == ChannelKind.Room ? roomNs : 0);
        return Taps > 1 || waveform.Kind == WaveformKind.Ofdm || seconds * waveform.SampleRateHz > 1 ? seconds : null;
    }
}
