namespace Testbed.Receivers;

/// <summary>Options of the <c>multipath</c> receivers.</summary>
public sealed record MultipathOptions
{
    /// <summary>The number of paths; null estimates it from the capture.</summary>
    public int? Paths { get; init; }

    /// <summary>Whether the published ALS receivers replace each steering vector by the nearest Vandermonde vector.</summary>
    public bool Rectify { get; init; } = true;
}
