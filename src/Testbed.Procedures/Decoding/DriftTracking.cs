namespace Testbed.Procedures;

/// <summary>Says what the reference blocks of a capture showed.</summary>
internal static class DriftTracking
{
    // An error of the correction is an error of the estimate, which the fit's residual shows only in part.
    private const double UsableErrorDb = -10, NotableExcessDb = 3;

    /// <summary>An estimate's quality with the drift that the block file shows; with no estimate, the drift's alone.</summary>
    public static FitQuality Review(ArraySet blocks, FitQuality? quality = null)
    {
        quality ??= new FitQuality { Residual = 0 };
        if (blocks.Find(Timeline.ErrorName) is not { Data: [{ Real: var errorDb }, ..] } || !double.IsFinite(errorDb))
        {
            return quality;
        }

        double Span(string name) => blocks.Find(name)?.Data is [_, ..] values ? values.Max(z => z.Real) - values.Min(z => z.Real) : 0;
        string[] message = [$"The drift between reference blocks is known only to {errorDb:F1} dB. Lower tracking.every, share one reference clock, keep the room still, or try another tracking.patternSeed."];

        // What the fit saw as misfit is the same error, and is counted already.
        double unseen = Math.Max(0, Decibels.ToPower(errorDb) - Decibels.ToPower(quality.Figures.GetValueOrDefault(FurtherError.MisfitName, double.NegativeInfinity)));
        return quality with
        {
            PredictedNmseDb = quality.PredictedNmseDb is { } predictedDb ? Decibels.FromPower(Decibels.ToPower(predictedDb) + unseen) : null,
            Figures = new Dictionary<string, double>(quality.Figures) { ["driftSpanDeg"] = Span("driftDeg"), ["driftSpanDb"] = Span("driftDb"), [Timeline.ErrorName] = errorDb },
            Doubts = [.. quality.Doubts, .. errorDb > UsableErrorDb ? message : []],
            Warnings = [.. quality.Warnings, .. errorDb <= UsableErrorDb && errorDb > Math.Max(quality.PredictedNmseDb ?? 0, -40) + NotableExcessDb ? message : []],
        };
    }
}
