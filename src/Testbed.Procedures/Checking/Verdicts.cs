namespace Testbed.Procedures;

/// <summary>Judges an estimate by more than its own residual: by the references, and by readings that it has not seen.</summary>
internal static class Verdicts
{
    // An error that noise does not explain is a doubt above the first, and worth a warning above the second.
    private const double HarmfulDb = -10, NotableDb = -35;

    /// <summary>The quality of an estimate, with the drift that its block file shows and with its checks, if there are any.</summary>
    public static FitQuality Of(ISignalModel model, ArraySet blocks, Estimate estimate, CheckReadings? checks)
    {
        var quality = DriftTracking.Review(blocks, estimate.Quality);
        if (checks?.Predicted(model, estimate.Arrays) is not { } predicted || !double.IsFinite(predicted.Energy))
        {
            return quality;
        }

        var measured = checks.Response.AsMatrix();
        double power = measured.Energy / measured.Data.Length, share = checks.Response.Shape[3] / checks.Symbols;

        // The noise as the fit saw it, which includes any misfit that it could not tell apart.
        double? seen = power * share / (Decibels.ToPower(estimate.Quality.SnrDb ?? double.NaN) + share) is var implied and >= 0 ? implied : null;
        var check = PatternCheck.Of(measured, predicted, checks.Noise ?? seen ?? Vectors.DistanceSquared(measured.Data, predicted.Data) / measured.Data.Length / 2, checks.Frames);

        double own = Decibels.ToPower(estimate.Quality.PredictedNmseDb ?? double.NaN), noiseGain = own * check.Variation / seen ?? double.NaN;
        double fromNoise = double.IsNaN(own) ? check.Relative(check.Noise) : own * (seen > 0 ? Math.Min(1, 1.5 * check.Noise / seen.Value) : 1);

        // A fit with few spare samples, or none, knows little of its noise and takes in nearly all: its error is about half of what it
        // misses, and it has no word of its own to set against the check.
        double taken = double.IsNaN(own) ? 1 : noiseGain > 0.5 ? Math.Min(1, noiseGain) : 0;
        double expected = Math.Max(Decibels.ToPower(quality.PredictedNmseDb ?? -400), check.Relative(check.Miss * taken / (1 + taken)));
        quality = quality with { Warnings = [.. quality.Warnings.Where(warning => !warning.EndsWith(FitEvidence.NoSpareSamples, StringComparison.Ordinal))] };
        return Heed(quality, check, expected, fromNoise, () => Causes.Of(quality, estimate.Arrays, checks, predicted, check), spreads: (1 - taken) / 2);
    }

    /// <summary>The quality once a check is taken into account.</summary>
    /// <param name="quality">What the fit said of itself.</param>
    /// <param name="check">What the unseen readings say.</param>
    /// <param name="expected">The NMSE that was expected of it.</param>
    /// <param name="fromNoise">The NMSE that noise alone would leave.</param>
    /// <param name="cause">Names the likely cause of more than that, with its cure.</param>
    /// <param name="spreads">How many of its standard deviations are taken off a check that agrees.</param>
    public static FitQuality Heed(FitQuality quality, PatternCheck check, double expected, double fromNoise, Func<string> cause, double spreads = 0.5)
    {
        // A check that agrees within its own scatter counts only as far as it is sure.
        double errorDb = Decibels.FromPower(Math.Max(expected, check.Nmse > expected + (2 * check.Spread) ? check.Nmse : check.Nmse - (spreads * check.Spread)));
        bool misfit = check.Nmse > Math.Max(3 * fromNoise, fromNoise + (3 * check.Spread));

        // Where noise drowns the response, both ratios are of next to nothing, and the fit's own doubts say more.
        misfit &= quality.Trusted || check.Variation > check.Noise;
        string Finding() => FormattableString.Invariant($"Patterns that the fit has not seen are predicted only to {check.NmseDb:F1} dB. {cause()}");
        string[] doubts = misfit && check.NmseDb > HarmfulDb ? [Finding(), .. quality.Doubts.Where(doubt => !doubt.EndsWith(FitEvidence.NoiseCure, StringComparison.Ordinal))]
            : errorDb > FitEvidence.UsableNmseDb && quality.Trusted ? [FormattableString.Invariant($"Patterns that the fit has not seen show an error of {errorDb:F1} dB. The likely cause is noise. {FitEvidence.NoiseCure}")]
            : [.. quality.Doubts];
        return quality with
        {
            PredictedNmseDb = errorDb,
            Figures = new Dictionary<string, double>(quality.Figures) { [PatternCheck.Name] = check.NmseDb },
            Doubts = doubts,
            Warnings = misfit && check.NmseDb is > NotableDb and <= HarmfulDb ? [Finding(), .. quality.Warnings] : quality.Warnings,
        };
    }
}
