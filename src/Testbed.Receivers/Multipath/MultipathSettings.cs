using System.ComponentModel.DataAnnotations;

namespace Testbed.Receivers;

/// <summary>Settings of the <c>multipath</c> model.</summary>
internal sealed record MultipathSettings
{
    /// <summary>The rows of each symbol matrix, P2, P3 and so on, pilot included; a block has their product of symbols.</summary>
    public IReadOnlyList<int> SymbolRows { get; init; } = [3, 5, 8];

    /// <summary>The number of symbol matrices, which take symbolRows in turn; null is one for each entry.</summary>
    [Range(1, 20)]
    public int? SymbolMatrices { get; init; }

    /// <summary>The number of paths.</summary>
    [Range(1, 64)]
    public int Paths { get; init; } = 2;

    /// <summary>Whether the receiver is told the number of paths, or estimates it.</summary>
    public bool KnownPaths { get; init; } = true;

    /// <summary>Simulated angles of arrival in degrees; further paths are drawn between −70 and 70.</summary>
    public IReadOnlyList<double> DoaDeg { get; init; } = [20, 60];

    /// <summary>Simulated angles of departure in degrees; further paths are drawn between −70 and 70.</summary>
    public IReadOnlyList<double> DodDeg { get; init; } = [70, 30];

    /// <summary>Whether mkrf-als and mkrf-ls-als replace each steering vector by the nearest Vandermonde vector.</summary>
    public bool Rectify { get; init; } = true;
}
