using System.Diagnostics;

namespace Testbed.Bench;

/// <summary>What one receiver made of one trial: figures by name, or the reason why it cannot work.</summary>
internal sealed record TrialRow(List<(string Name, double Value)> Figures, string? Refusal = null);

/// <summary>Runs trials of one point on one thread, keeping each receiver's work on the schedule between them.</summary>
internal sealed class PointTrials(SweepPoint point, Lazy<TrialSource> simulator, bool onBench, JobContext job)
{
    public const string Nmse = "nmse", Ser = "ser", Untrusted = "untrusted", BoundPrefix = "bound", Microseconds = "decodeMicroseconds";

    // The known-symbol fit comes after the receivers.
    private readonly (IDecoder? Decoder, string? Refusal)[] _prepared = new (IDecoder?, string?)[point.Receivers.Count + 1];

    /// <summary>The seed of a trial, with which <c>run --seed</c> repeats it. Sweeps of different seeds share no trial.</summary>
    public static long SeedOf(long seed, long index) => unchecked((seed << 32) + index);

    public TrialRow[] Run(long index)
    {
        long seed = SeedOf(point.Settings.Seed, index);
        if (!onBench)
        {
            var trial = simulator.Value.Draw(seed);
            return Decode(simulator.Value.Design, trial.Blocks, trial.Symbols, trial, trial.Checks, []);
        }

        // The emulated board keeps its flaws from trial to trial, as it does without the wire.
        var (settings, emulator) = (point.Settings, point.Settings.Surface.Emulator);
        settings = settings with { Seed = seed, Surface = settings.Surface with { Emulator = emulator with { Seed = emulator.Seed ?? settings.Seed } } };
        using var rig = Rig.Open(new Workbench(ExperimentDesign.ForTrials(settings)), job with { Progress = _ => { } });
        var batch = rig.Capture();
        var blocks = rig.Design.Assemble(batch);
        return Decode((ExperimentDesign)rig.Design, blocks, rig.Symbols, (rig.Scorer as Scorer)?.Trial(blocks), CheckReadings.Of(rig.Design, batch), rig.Findings.Doubts);
    }

    private TrialRow[] Decode(ExperimentDesign design, ArraySet blocks, ArraySet sent, Trial? trial, CheckReadings? checks, IReadOnlyList<string> doubts)
    {
        // The models' own metrics and bounds are those of one frequency.
        var scored = SweptDecoding.IsSwept(blocks) ? null : trial;
        List<(string, double)> bounds = [];
        if (point.Settings.Sweep.Bounds && trial is not null)
        {
            if (Decoder(point.Receivers.Count, "auto", trial.BlocksWithSymbols) is { } told)
            {
                bounds.AddRange(Errors(design, told.Decode(trial.BlocksWithSymbols), trial).Take(1).Select(error => ("knownSymbolNmse", error.Value)));
            }

            bounds.AddRange(scored is null ? [] : design.Model.Bounds(point.Settings, scored).Select(bound => (BoundPrefix + char.ToUpperInvariant(bound.Name[0]) + bound.Name[1..], bound.Value)));
        }

        return [.. point.Receivers.Select((receiver, i) =>
        {
            var given = design.BlockFile(blocks, sent, receiver);
            if (Decoder(i, receiver, given) is not { } decoder)
            {
                return new TrialRow([], _prepared[i].Refusal);
            }

            long start = Stopwatch.GetTimestamp();
            var estimate = decoder.Decode(given);
            double microseconds = (Stopwatch.GetTimestamp() - start) * 1e6 / Stopwatch.Frequency;
            if (!SweptDecoding.IsSwept(blocks) && point.Settings.OutsideReceivers.Any(added => added.Name == receiver))
            {
                estimate = OutsideEstimate.Checked(estimate, receiver, design, trial?.Truth ?? sent);
            }

            var quality = Verdicts.Of(design.Model, blocks, estimate, checks);
            return new TrialRow(
            [
                .. trial is null ? [] : Errors(design, estimate, trial),
                (Ser, Scores.SymbolErrorRate(design.Training.Symbols, estimate.Arrays, sent) ?? double.NaN),
                ("predictedNmse", quality.PredictedNmseDb is { } predicted ? Decibels.ToPower(predicted) : double.NaN),
                ("iterations", quality.Iterations),
                (Microseconds, quality.Figures.GetValueOrDefault(Microseconds, microseconds)),
                (Untrusted, quality.Trusted && doubts.Count == 0 && design.Calibration.Doubts.Count == 0 ? 0 : 1),
                .. scored is null ? [] : design.Model.Metrics(point.Settings, scored, estimate),
                .. quality.Figures.Where(figure => figure.Key != Microseconds).Select(figure => (figure.Key, figure.Value)),
                .. bounds,
            ]);
        })];
    }

    private static IEnumerable<(string Name, double Value)> Errors(ExperimentDesign design, Estimate estimate, Trial trial)
    {
        // A fit that broke down counts as the answer zero; leaving it out would flatter the mean.
        static double Counted(double nmse) => double.IsFinite(nmse) ? nmse : 1;
        if (Scores.Channels(design.Model.ChannelIn(estimate.Arrays), estimate.Arrays, trial.Truth) is var (found, actual))
        {
            yield return (Nmse, Counted(Scores.Nmse(found, actual)));
            if (design.References is not null || !RadioGains.AreIdeal(design.Settings.Radio.Impairments))
            {
                yield return ("nmseUpToPhase", Counted(Scores.NmseUpToPhase(found, actual)));
                if (Scores.NmseUpToDelay(found, actual, trial.Truth.Find(SweptDecoding.Frequency)) is { } aligned)
                {
                    yield return ("nmseUpToDelay", Counted(aligned));
                }
            }
        }
    }

    private IDecoder? Decoder(int slot, string receiver, ArraySet blocks)
    {
        if (_prepared[slot] is (null, null))
        {
            try
            {
                _prepared[slot].Decoder = Decoding.Prepare(point.Settings with { Receiver = receiver }, blocks);
            }
            catch (BadInputException e)
            {
                _prepared[slot].Refusal = e.Message;
            }
        }

        return _prepared[slot].Decoder;
    }
}
