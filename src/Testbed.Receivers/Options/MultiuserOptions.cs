namespace Testbed.Receivers;

/// <summary>A linear detector of the users' symbols.</summary>
public enum Detector
{
    /// <summary>The pseudo-inverse of the channel.</summary>
    ZeroForcing,

    /// <summary>Each user's own channel, normalised.</summary>
    MatchedFilter,
}

/// <summary>Options of the <c>multiuser</c> receivers.</summary>
public sealed record MultiuserOptions
{
    /// <summary>The detector behind the symbols in the estimate; null is the matched filter for <c>gram</c>, and otherwise zero forcing.</summary>
    public Detector? Detector { get; init; }
}
