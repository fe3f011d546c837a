using System.ComponentModel.DataAnnotations;

namespace Testbed.Signals;

/// <summary>The OFDM symbol, for radio.waveform.kind ofdm.</summary>
internal sealed record OfdmSettings
{
    /// <summary>The subcarriers that carry symbols, F, on both sides of the carrier; the rest of the transform is the guard band.</summary>
    [Range(2, 12_288)]
    public int Subcarriers { get; init; } = 64;

    /// <summary>The length of the transform, a power of two; the subcarriers lie the sample rate over this apart.</summary>
    [Range(16, 16_384)]
    public int Size { get; init; } = 128;

    /// <summary>The cyclic prefix, which must outlast the channel's echoes.</summary>
    [Range(4, 16_384)]
    public int PrefixSamples { get; init; } = 32;

    /// <summary>The empty subcarriers at the carrier, where a radio has its DC offset.</summary>
    [Range(0, 1024)]
    public int DcSubcarriers { get; init; } = 1;

    /// <summary>How far the amplitude limit lies above the mean power, in dB; the rare higher peaks are cut off.</summary>
    [Range(6.0, 30.0)]
    public double PeakDb { get; init; } = 11;

    /// <summary>The place of each subcarrier, in spacings from the carrier. It refuses a symbol that cannot be sent.</summary>
    internal int[] Places()
    {
        // The edges of a radio's band are its filters' slopes.
        if (!int.IsPow2(Size) || 4 * (Subcarriers + DcSubcarriers - 1) > 3 * Size || PrefixSamples > Size)
        {
            throw new BadInputException(
                $"{Subcarriers} subcarriers, {DcSubcarriers} at DC and a prefix of {PrefixSamples} do not fit an OFDM symbol of size {Size}.",
                "Set radio.waveform.ofdm.size to a power of two that is at least the prefix, and 4/3 of the subcarriers.");
        }

        int below = Subcarriers / 2;
        return [.. Enumerable.Range(-below, Subcarriers).Select(i => i - (DcSubcarriers / 2) + (i < 0 ? 0 : DcSubcarriers))];
    }
}
