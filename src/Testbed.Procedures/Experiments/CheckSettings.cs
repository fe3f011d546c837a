using System.ComponentModel.DataAnnotations;

namespace Testbed.Procedures;

/// <summary>The test of a result on readings that it was not fitted to.</summary>
internal sealed record CheckSettings
{
    /// <summary>Fresh random patterns that a run or an optimisation also plays and must predict; 0 plays none.</summary>
    [Range(0, 100_000)]
    public int Blocks { get; init; } = 32;
}
