namespace Testbed.Receivers;

/// <summary>How <c>e-tals</c> fits the blocks with the surface off.</summary>
public enum RisFirstStage
{
    /// <summary>Khatri-Rao factorisation, in closed form.</summary>
    Krf,

    /// <summary>Bilinear alternating least squares.</summary>
    Bals,
}

/// <summary>Options of the <c>ris</c> receivers.</summary>
public sealed record RisOptions
{
    /// <summary>The first stage of <c>e-tals</c>.</summary>
    public RisFirstStage FirstStage { get; init; }
}
