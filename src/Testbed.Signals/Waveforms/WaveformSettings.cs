using System.ComponentModel.DataAnnotations;

namespace Testbed.Signals;

internal enum WaveformKind
{
    Single,
    Ofdm,
}

/// <summary>How blocks become samples, and samples become blocks.</summary>
internal sealed record WaveformSettings
{
    /// <summary>One carrier, which needs a flat channel, or OFDM, with a block on each subcarrier.</summary>
    public WaveformKind Kind { get; init; }

    /// <summary>The OFDM symbol, for radio.waveform.kind ofdm.</summary>
    public OfdmSettings Ofdm { get; init; } = new();

    /// <summary>The sample rate of the radio.</summary>
    [Range(1e3, 1e10)]
    public double SampleRateHz { get; init; } = 1e6;

    /// <summary>Samples a symbol.</summary>
    [Range(2, 64)]
    public int SamplesPerSymbol { get; init; } = 4;

    /// <summary>The excess bandwidth of the root-raised-cosine pulse.</summary>
    [Range(0.1, 1.0)]
    public double RollOff { get; init; } = 0.35;

    /// <summary>Known symbols before each block; rounded up to a multiple of the transmit antennas, and to at least eight for each.</summary>
    [Range(16, 16384)]
    public int SyncSymbols { get; init; } = 64;

    /// <summary>Silent symbols before each burst, in which the surface switches and the DC offset is measured.</summary>
    [Range(8, 65536)]
    public int GuardSymbols { get; init; } = 16;

    /// <summary>No transmitted sample is larger than this share of full scale.</summary>
    [Range(1e-6, 1.0)]
    public double AmplitudeLimit { get; init; } = 0.7;

    /// <summary>A received I or Q value of this size, with full scale at 1, counts as clipped.</summary>
    [Range(1e-6, 1e30)]
    public double ClipLevel { get; init; } = 0.98;

    /// <summary>Whether transmitter and receiver share one oscillator, so that no carrier or clock offset is estimated.</summary>
    public bool SharedClock { get; init; }

    /// <summary>Each subcarrier's offset from the carrier; null for the single carrier.</summary>
    internal double[]? SubcarriersHz() =>
        Kind == WaveformKind.Ofdm ? Array.ConvertAll(Ofdm.Places(), place => place * SampleRateHz / Ofdm.Size) : null;
}
