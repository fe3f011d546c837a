namespace Testbed.Receivers;

/// <summary>Adds to the predicted error what noise does not explain.</summary>
internal static class FurtherError
{
    /// <summary>The figure that says how much of the predicted NMSE is misfit.</summary>
    public const string MisfitName = "misfitDb";

    /// <summary>
    /// The quality of a fit that leaves that share of the signal unexplained beyond the noise. Misfit has a structure and
    /// is not averaged down as noise is, so it can cost the channel its whole share.
    /// </summary>
    public static FitQuality WithMisfit(this FitQuality quality, double share) => share > 0 && quality.PredictedNmseDb is not null
        ? Add(quality, share, "counting the misfit, which drift, coupling or wrong coefficients can cause.") with
        {
            Figures = new Dictionary<string, double>(quality.Figures) { [MisfitName] = Decibels.FromPower(share) },
        }
        : quality;

    /// <summary>The quality of an efficient fit, for an estimate whose squared distance from it is that share of its energy.</summary>
    public static FitQuality WithFurtherError(this FitQuality quality, double share) =>
        Add(quality, share, "and the capture allows a better fit. Use the receiver 'auto', or more blocks.");

    private static FitQuality Add(FitQuality quality, double share, string advice)
    {
        double errorDb = Decibels.FromPower((quality.PredictedNmseDb is { } own ? Decibels.ToPower(own) : 0) + share);
        return quality with
        {
            PredictedNmseDb = quality.PredictedNmseDb is null || double.IsNaN(errorDb) ? null : errorDb,
            Doubts = quality.Trusted && !(errorDb <= FitEvidence.UsableNmseDb) ? [$"The predicted NMSE is {errorDb:F1} dB, {advice}"] : quality.Doubts,
        };
    }
}
