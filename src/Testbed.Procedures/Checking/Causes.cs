namespace Testbed.Procedures;

/// <summary>Names the likely cause of an error that noise does not explain, with a cure that every command takes.</summary>
internal static class Causes
{
    public const string Coupling = "coupling between the elements, or echoes between the surface and the room";

    /// <param name="quality">The fit's figures, with those of the references.</param>
    /// <param name="estimate">Its arrays.</param>
    /// <param name="checks">The unseen readings.</param>
    /// <param name="predicted">What the estimate expected of them.</param>
    /// <param name="check">The error there.</param>
    public static string Of(FitQuality quality, ArraySet estimate, CheckReadings checks, ComplexMatrix predicted, PatternCheck check)
    {
        var missed = checks.Response.AsMatrix().Minus(predicted);
        double steady = Enumerable.Range(0, missed.Columns).Sum(d => missed.Column(d).Aggregate(Complex.Add).Power()) / missed.Rows;
        if (!estimate.Contains("Hd") && steady > 0.4 * missed.Energy)
        {
            return "The likely cause is a path that does not change with the pattern, beside the surface or over stuck elements. "
                + (estimate.Contains("surfaceSymbols") ? "Block that path, since this model has no room for one." : "Set staticPath=true, and leave blocks unset.");
        }

        bool tracked = quality.Figures.TryGetValue(Timeline.ErrorName, out double driftDb);
        if (tracked && check.Relative(Decibels.ToPower(driftDb) * predicted.Energy / predicted.Data.Length) > 0.2 * check.Nmse)
        {
            return "The likely cause is drift or movement that is too fast for the references. Lower tracking.every, let the radio warm up, and keep the room still.";
        }

        if (IsCompressed(predicted, missed))
        {
            return "Strong readings come out too weak, so the likely cause is clipping. Lower the receiver's gain or the transmitted power.";
        }

        // Any two states are a + b·(±1), which a fit with a static path takes up whatever they are.
        bool table = checks.States.Data.Any(state => state.Real > 1);
        return $"The likely cause is {(tracked ? "" : "drift (leave tracking.enabled unset to correct it), ")}{(table ? "wrong state values (`testbed calibrate` measures them), " : "")}"
            + $"{(table || !tracked ? "or " : "")}{Coupling} (`testbed optimize` and `testbed fit` model coupling). A surface that is still switching looks alike; raise surface.settleTimeMs to rule that out.";
    }

    // Whether the miss is mostly −p·|p|², beyond any plain gain.
    private static bool IsCompressed(ComplexMatrix predicted, ComplexMatrix missed)
    {
        Complex[] cubic = Array.ConvertAll(predicted.Data, z => z * z.Power()), rest = [.. missed.Data];
        Vectors.AddScaled(-Vectors.Inner(predicted.Data, cubic) / predicted.Energy, predicted.Data, cubic);
        Vectors.AddScaled(-Vectors.Inner(predicted.Data, rest) / predicted.Energy, predicted.Data, rest);
        return Vectors.Inner(cubic, rest).Real < -0.4 * Math.Sqrt(Vectors.Energy(cubic) * Vectors.Energy(rest));
    }
}
