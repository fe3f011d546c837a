using static System.FormattableString;

namespace Testbed.Procedures;

/// <summary>Whether a pattern is to be trusted. That rests on what was measured; a rough model is only a warning beside a clear gain.</summary>
internal sealed class Verdict
{
    // A null that is not this much below the random patterns' leak has not worked.
    private const double LeastNullDb = 3;
    private const double UsualToleranceDb = 2, NullToleranceDb = 6;

    // A model that misses this share of fresh patterns says little about any.
    private const double UselessNmse = 0.6;
    private readonly List<string> _doubts = [], _warnings = [];

    /// <param name="result">What was predicted and measured.</param>
    /// <param name="choice">The pattern and its model.</param>
    /// <param name="readings">Its last measurement.</param>
    /// <param name="check">How the model did on fresh patterns; null without one.</param>
    /// <param name="aim">The goal and the tolerance.</param>
    /// <param name="states">The number of states of an element.</param>
    public Verdict(OptimizeResult result, PatternChoice choice, Comparison readings, ModelCheck? check, OptimizeSettings aim, int states)
    {
        string advice = Advice(result, readings, check, states);
        if (result.RandomLeakDb - result.MeasuredLeakDb is < LeastNullDb and var depth)
        {
            bool outweighed = check?.Nmse < UselessNmse && choice.Fit is { } fit
                && Vectors.Energy(fit.MeanChannel()) > fit.Link.Elements * fit.VaryingPower / 4;
            _doubts.Add(Invariant($"The null is only {depth:F1} dB below random patterns. ")
                + (outweighed ? "The static path is too strong for the surface to cancel: shield it, or aim the antennas at the surface." : advice));
        }
        else if (result.MeasuredLeakDb - result.PredictedLeakDb is { } over && over > (aim.ToleranceDb ?? 0) + NullToleranceDb)
        {
            _doubts.Add(Invariant($"The measured leak is {over:F1} dB above the prediction. {advice}"));
        }

        if (aim.Goal == OptimizeGoal.Power ? !(result.MeasuredGainDb > 2 * result.GainUncertaintyDb) : result.MeasuredRate <= result.RandomRate)
        {
            _doubts.Add($"The chosen pattern is no better than random ones. {advice}");
        }

        bool useless = check?.Nmse > UselessNmse;
        if (aim.Goal != OptimizeGoal.Nulling && result.MeasuredPowerDb - result.PredictedPowerDb is { } excess && Math.Abs(excess) > (aim.ToleranceDb ?? UsualToleranceDb))
        {
            (useless || aim.ToleranceDb is not null ? _doubts : _warnings)
                .Add(Invariant($"The measured power is {Math.Abs(excess):F1} dB {(excess > 0 ? "above" : "below")} the prediction. {advice}"));
        }
        else if (useless && _doubts.Count == 0)
        {
            _warnings.Add(Invariant($"The model misses {Math.Min(check!.Nmse, 1):P0} of fresh patterns, so a better pattern may exist. {advice}"));
        }

        // A receiver's doubts advise `run`; here the measurement has the last word.
        if (choice.Fit is null)
        {
            _doubts.AddRange(choice.Doubts);
        }
        else if (choice.Doubts.Count > 0 && _doubts.Count + _warnings.Count == 0)
        {
            _warnings.Add($"The estimate is rough, though the measurement bears its pattern out. {advice}");
        }
    }

    public IReadOnlyList<string> Doubts => _doubts;

    public IReadOnlyList<string> Warnings => _warnings;

    /// <summary>Whether a fit that predicted its held-out readings well fails on later ones, as it does after the link has changed.</summary>
    public static bool HasGoneStale(PatternChoice choice, ModelCheck? check) =>
        choice.Fit is { Tried.Count: > 0 } fit && check?.Nmse > Math.Max(0.5, 4 * fit.Unexplained);

    // The likeliest cause, and what this command can do about it.
    private static string Advice(OptimizeResult result, Comparison readings, ModelCheck? check, int states)
    {
        int entries = readings.Chosen[0].Channel.Length;
        double random = readings.Random.Average(reading => Vectors.Energy(reading.Channel)) / entries;
        double chosen = readings.Chosen.Average(reading => Vectors.Energy(reading.Channel)) / entries;
        double noise = readings.Noise > 0 ? readings.Noise : readings.Scatter, varying = check?.Varying / entries ?? random;
        if (readings.Noise > 0 && readings.Scatter > 4 * readings.Noise && readings.Scatter > 1e-5 * chosen)
        {
            return "Drift or movement is the likely cause: keep the room still, let the radio warm up, or lower tracking.every.";
        }

        if (noise > (result.Method == OptimizeMethod.Greedy ? 1e-3 : 0.03) * varying)
        {
            return result.Method == OptimizeMethod.Greedy
                ? "Noise or drift hides the change of one element: leave out --method greedy, or raise the power."
                : "Noise is the likely cause: raise the power or symbolsPerBlock, or allow more with --readings.";
        }

        if (check?.Nmse < 0.1 && Math.Abs(result.PredictedGainDb ?? 1) < 0.5)
        {
            return "The model is good, but the surface hardly changes this link: aim the antennas at it, or shield the path beside it.";
        }

        if (result.Method is OptimizeMethod.Fit or OptimizeMethod.Power && result.Readings < result.States.Count)
        {
            return "Too few readings are the likely cause: raise --readings, or leave it out.";
        }

        return result.Method == OptimizeMethod.Estimate && states == 2
            ? "Coupling between the elements is the likely cause: use --method fit, which allows for it."
            : states > 2
            ? "The states may differ from their table, or their bits be in the wrong order: run `testbed calibrate` and `testbed doctor`."
            : "Clipping, late switching or strong echoes are the likely cause: lower the receiver's gain, or raise surface.settleTimeMs.";
    }
}
