using System.ComponentModel.DataAnnotations;

namespace Testbed.Receivers;

/// <summary>Settings of the <c>hris</c> model.</summary>
internal sealed record HrisSettings
{
    /// <summary>The space-time code: tstc mixes R streams onto the antennas, krstc sends one an antenna.</summary>
    public HrisCoding Coding { get; init; }

    /// <summary>Data streams under tstc, R; null takes one for each transmit antenna.</summary>
    [Range(1, 256)]
    public int? Streams { get; init; }

    /// <summary>Whether X[0,0] is the only pilot, as tstc allows, in place of the whole first row.</summary>
    public bool SinglePilot { get; init; }

    /// <summary>The share of the power that each element reflects, ρ; the rest is sensed.</summary>
    [Range(0.0, 1.0)]
    public double PowerSplit { get; init; } = 0.9;

    /// <summary>Receive chains of an emulated board, Nc; single connectivity takes one for each element.</summary>
    [Range(1, 4096)]
    public int SensingChains { get; init; } = 2;

    /// <summary>Whether each element feeds every chain (full), one shared chain (partial) or its own (single).</summary>
    public SensingConnectivity Connectivity { get; init; }

    /// <summary>Bits that the control link spends on one complex entry of G, η; null sends it unquantised.</summary>
    [Range(ControlLink.LeastBits, ControlLink.MostBits)]
    public int? FeedbackBits { get; init; }

    /// <summary>Simulated power of a unit symbol; with noisePowerDbm it sets the noise when snrDb is null.</summary>
    [Range(-200.0, 200.0)]
    public double TransmitPowerDbm { get; init; } = 20;

    /// <summary>Simulated noise power of each antenna and sensing chain; null for none.</summary>
    [Range(-300.0, 100.0)]
    public double? NoisePowerDbm { get; init; } = -90;

    /// <summary>Simulated gain of a link one metre long.</summary>
    [Range(-200.0, 0.0)]
    public double ReferenceGainDb { get; init; } = -20;

    /// <summary>Simulated distance from the user to the surface, in metres.</summary>
    [Range(0.01, 1e6)]
    public double UserDistanceM { get; init; } = 40;

    /// <summary>Simulated path-loss exponent from the user to the surface.</summary>
    [Range(0.0, 8.0)]
    public double UserExponent { get; init; } = 2.5;

    /// <summary>Simulated distance from the surface to the base station, in metres.</summary>
    [Range(0.01, 1e6)]
    public double StationDistanceM { get; init; } = 10;

    /// <summary>Simulated path-loss exponent from the surface to the base station.</summary>
    [Range(0.0, 8.0)]
    public double StationExponent { get; init; } = 2;
}
