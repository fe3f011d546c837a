namespace Testbed.Receivers;

/// <summary>
/// Alwakeel and Elzanaty's estimator (eq. 12 and 17): g_l = (Y·Yᴴ/T − q_l·q_lᴴ)·q_l / (M·d_l), where q_l is the user's
/// channel without the element and d_l its mean gain. It holds only as M and T grow without bound.
/// </summary>
internal static class GramEstimator
{
    public const string Caveat = "The Gram estimator holds only as M and T grow without bound; at practical sizes its error exceeds the channel. Use 'auto'.";

    public static StagedChannels Estimate(MultiuserShape shape, MultiuserCapture capture, ComplexMatrix direct)
    {
        double[] gain = [.. Enumerable.Range(0, shape.Users).Select(l => shape.Gain?[l] * shape.Power[l] ?? Vectors.Energy(direct.Row(l)) / shape.Antennas)];
        var first = Step(capture.Stages[0], direct, gain);

        // Without a stated reflected gain, the rise in received power is shared among the users as their direct gains are.
        double rise = direct.Energy > 0 ? Math.Max(0, (capture.Stages[0].Energy / shape.StageSymbols / direct.Energy) - 1) : 0;
        double[] combinedGain = [.. gain.Select((d, l) => d + (shape.ReflectedGain?[l] * shape.Power[l] ?? rise * d))];
        var combined = direct.Plus(first);
        return StagedChannels.Of(direct, [first, .. capture.Stages.Skip(1).Select(stage => Step(stage, combined, combinedGain))]);
    }

    /// <summary>The share of the estimate that is not rank one for each element, as every true path is; so a floor under its error.</summary>
    public static double BeyondRankOne(StagedChannels channels) =>
        Math.Max(0, 1 - (Enumerable.Range(0, channels.Steps.Shape[1]).Select(n => RankOne.Fit(channels.Step(n))).Sum(fit => Vectors.Energy(fit.Left) * Vectors.Energy(fit.Right)) / channels.Steps.Energy));

    private static ComplexMatrix Step(StageSamples received, ComplexMatrix known, double[] gain)
    {
        var step = received.Match(received.Times(known.Adjoint(), new(received.Symbols, known.Rows)).Data, new(known.Rows, known.Columns)).Scaled(1.0 / received.Symbols);
        for (int l = 0; l < step.Rows; l++)
        {
            Vectors.AddScaled(-Vectors.Energy(known.Row(l)), known.Row(l), step.Row(l));
            Vectors.Scale(step.Row(l), gain[l] > 0 ? 1 / (gain[l] * step.Columns) : 0);
        }

        return step;
    }
}
