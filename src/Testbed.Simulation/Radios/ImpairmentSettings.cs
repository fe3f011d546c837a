using System.ComponentModel.DataAnnotations;

namespace Testbed.Simulation;

/// <summary>What is wrong with the simulated radio. All but the walks and the chain errors need samples.</summary>
internal sealed record ImpairmentSettings
{
    /// <summary>The standard deviation of the step that the common phase takes from block to block, in degrees.</summary>
    [Range(0.0, 180.0)]
    public double PhaseWalkDeg { get; init; }

    /// <summary>The standard deviation of the step that the common gain takes from block to block.</summary>
    [Range(0.0, 1.0)]
    public double GainWalkDb { get; init; }

    /// <summary>The standard deviation of each receive chain's fixed gain error.</summary>
    [Range(0.0, 20.0)]
    public double ChainGainDb { get; init; }

    /// <summary>The standard deviation of each receive chain's fixed phase error, in degrees.</summary>
    [Range(0.0, 360.0)]
    public double ChainPhaseDeg { get; init; }

    /// <summary>Whether the radio sends and receives the samples of radio.waveform, in place of ideal blocks.</summary>
    public bool Samples { get; init; }

    /// <summary>The delay from transmitter to receiver; null draws one of 100 to 2,000 samples.</summary>
    [Range(0.0, 1e6)]
    public double? DelaySamples { get; init; }

    /// <summary>The carrier offset.</summary>
    [Range(-1e10, 1e10)]
    public double CarrierOffsetHz { get; init; }

    /// <summary>How much faster the receiver's sample clock runs than the transmitter's.</summary>
    [Range(-10_000.0, 10_000.0)]
    public double ClockOffsetPpm { get; init; }

    /// <summary>How much slower the board's timer runs than the transmitter's clock, in continuous capture.</summary>
    [Range(-100_000.0, 100_000.0)]
    public double BoardClockPpm { get; init; }

    /// <summary>The DC offset of each receive channel, as a share of full scale.</summary>
    [Range(0.0, 0.5)]
    public double DcOffset { get; init; }

    /// <summary>The receiver's gain over the one at which no pattern can make it clip.</summary>
    [Range(-100.0, 100.0)]
    public double GainDb { get; init; }

    /// <summary>The resolution of the receiver's converter; null does not quantise.</summary>
    [Range(2, 24)]
    public int? ConverterBits { get; init; }

    /// <summary>The chance that samples of a burst are lost, and that the stream says so.</summary>
    [Range(0.0, 1.0)]
    public double DropRate { get; init; }

    /// <summary>The chance that samples are lost before a burst without notice, so that timing and phase slip.</summary>
    [Range(0.0, 1.0)]
    public double SlipRate { get; init; }
}
