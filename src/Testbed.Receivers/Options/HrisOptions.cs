namespace Testbed.Receivers;

/// <summary>Options of the <c>hris</c> receivers.</summary>
public sealed record HrisOptions
{
    /// <summary>The bits η that the control link spends on one complex entry of G, from 2 to 104; null sends G unquantised.</summary>
    public int? FeedbackBits { get; init; }
}
