using System.ComponentModel.DataAnnotations;

namespace Testbed.Receivers;

/// <summary>Settings of the <c>bd-ris</c> model.</summary>
internal sealed record BdRisSettings
{
    public const int MaxGroup = 1024;

    /// <summary>Connected elements in each group of an emulated board: 1 is single-connected, and null fully connected.</summary>
    [Range(1, MaxGroup)]
    public int? GroupSize { get; init; } = 4;

    /// <summary>How many fixed scattering matrices S0 the schedule is played under; with two or more, any other can be predicted.</summary>
    [Range(1, 16)]
    public int ScatteringMatrices { get; init; } = 1;

    /// <summary>The S0: the DFT matrix, the identity and chirped DFT matrices, or random unitary ones from schedule.seed.</summary>
    public ScatteringKind Scattering { get; init; }
}
