using Testbed.Numerics;

namespace Testbed.Receivers;

/// <summary>Judges an estimate by how far it lies from a better one.</summary>
internal static class FurtherError
{
    // As in FitEvidence: above this, an estimate is of little more use than answering zero.
    private const double UsableNmseDb = -5;

    /// <summary>The quality of an efficient fit, for an estimate whose squared distance from it is that share of its energy.</summary>
    public static FitQuality WithFurtherError(this FitQuality quality, double share)
    {
        double errorDb = Decibels.FromPower((quality.PredictedNmseDb is { } own ? Decibels.ToPower(own) : 0) + share);
        return quality with
        {
            PredictedNmseDb = quality.PredictedNmseDb is null || double.IsNaN(errorDb) ? null : errorDb,
            Doubts = quality.Trusted && !(errorDb <= UsableNmseDb)
                ? [$"The predicted NMSE is {errorDb:F1} dB, and the capture allows a better fit. Use the receiver 'auto', or more blocks."]
                : quality.Doubts,
        };
    }
}
