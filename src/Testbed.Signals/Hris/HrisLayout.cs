namespace Testbed.Signals;

/// <summary>How streams reach the transmit antennas.</summary>
internal enum HrisCoding
{
    /// <summary>Tensor space-time coding: every antenna sends a mix of all streams.</summary>
    Tstc,

    /// <summary>Khatri-Rao space-time coding: one stream an antenna.</summary>
    Krstc,
}

/// <summary>Which elements feed which sensing chains.</summary>
internal enum SensingConnectivity
{
    Full,
    Partial,
    Single,
}

/// <summary>How the phases and the code are chosen.</summary>
internal enum HrisDesign
{
    /// <summary>Appendix D of the paper: DFT phases and a Hadamard code.</summary>
    Paper,

    /// <summary>The same phases with a DFT code, which has full rank at every size.</summary>
    Dft,

    Random,
}

/// <summary>The sizes and choices of one HRIS training.</summary>
/// <param name="Coding">The space-time code.</param>
/// <param name="TransmitAntennas">L.</param>
/// <param name="Streams">R; equal to L under KRSTC.</param>
/// <param name="SymbolsPerBlock">T.</param>
/// <param name="Blocks">K.</param>
internal sealed record HrisLayout(HrisCoding Coding, int TransmitAntennas, int Streams, int SymbolsPerBlock, int Blocks)
{
    /// <summary>The share ρ of the power that is reflected.</summary>
    public required double PowerSplit { get; init; }

    public SensingConnectivity Connectivity { get; init; }

    public HrisDesign Design { get; init; }

    /// <summary>The seed of a random design.</summary>
    public long Seed { get; init; }

    /// <summary>Whether X[0,0] is the only pilot, in place of the whole first row.</summary>
    public bool SinglePilot { get; init; }
}
