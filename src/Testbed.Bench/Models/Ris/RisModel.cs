namespace Testbed.Bench;

internal sealed class RisModel : MeasurementModel
{
    private static readonly (string Metric, string Estimate, string Truth)[] Compared =
        [("nmseHd", "Hd", "Hd"), ("nmseX", "X", "X"), ("firstStageNmseHd", "firstHd", "Hd"), ("firstStageNmseX", "firstX", "X")];

    public override string Name => "ris";

    public override string ScheduleName => "S";

    // A surface that is held still shows only its sum, and blocks with the surface off may each be a frame of their own.
    public override bool Predicts(Training training) => training is RisTraining { OffBlocksAreFrames: false, Schedule.Request.Kind: not ScheduleKind.Constant };

    public override bool WorksWithoutData => true;

    public override bool TakesStoredPatterns => true;

    public override bool TakesStaticPath(Settings settings) => settings.Ris.OffBlocks is null or 0;

    public override bool IsPlainLink(Settings settings) => TakesStaticPath(settings);

    public override (double Blocks, double Symbols) Length(Settings settings, double elements)
    {
        double blocks = (settings.Blocks ?? (elements * settings.TransmitAntennas)) + (settings.Ris.OffBlocks ?? 0);
        return (blocks, blocks * settings.SymbolsPerBlock);
    }

    public override Training Design(Settings settings, SurfaceInfo surface)
    {
        int offBlocks = OffBlocks(settings);
        if (offBlocks > 0 && !surface.CanSwitchOff)
        {
            throw new BadInputException(
                "This surface cannot be switched off, which ris.offBlocks and the receiver 'e-tals' need.",
                "Set staticPath to true and use the receiver 'auto' instead.");
        }

        var schedule = Uses(settings, "cascaded-krf") && settings.Schedule is { Kind: ScheduleKind.Auto, Path: null }
            ? settings.Schedule with { Kind = ScheduleKind.Constant }
            : settings.Schedule;
        return new RisTraining(ScheduleFile.Design(settings, surface, schedule), settings.SymbolsPerBlock, offBlocks)
        {
            OffBlocksAreFrames = settings.Ris.ResidualReflection > 0,
        };
    }

    public override IReadOnlyList<string> UnusedSettings(Settings settings) => settings.Optimize.Track ? [] : ["frames"];

    public override Scene DrawScene(Settings settings, SurfaceInfo surface, SeededRandom random)
    {
        // A training lies in one frame; only tracking lives to see the channel move.
        var scene = DrawChannel(settings, surface, settings.Optimize.Track ? settings.Frames : 1, random);
        if (settings.Ris.ResidualReflection == 0)
        {
            return scene;
        }

        if (settings.Optimize.Track || scene.Room is not null)
        {
            throw new BadInputException("ris.residualReflection cannot be simulated in a room, or while tracking a moving channel.", "Use surface.emulator.offReflectionDb instead.");
        }

        // Eq. 46: each block with the surface off is a frame of its own, whose direct path holds a faint pattern.
        var phases = random.Fork("residual");
        ComplexMatrix Under(double amplitude) => scene.Channel(new([.. Enumerable.Range(0, surface.Elements).Select(_ => amplitude * phases.Phasor())]), 0);
        return scene with { Direct = [Under(0), .. Enumerable.Range(0, OffBlocks(settings)).Select(_ => Under(settings.Ris.ResidualReflection))] };
    }

    public override ArraySet Truth(Settings settings, Scene scene, Training training)
    {
        ComplexMatrix h = scene.H!, g = scene.G[0];
        var cascaded = new ComplexArray(h.Rows, h.Columns, g.Columns);
        for (int i = 0; i < h.Data.Length; i++)
        {
            Vectors.AddScaled(h.Data[i], g.Row(i % h.Columns), cascaded.Data.AsSpan(i * g.Columns));
        }

        var truth = scene.Cascaded is { } given
            ? new ArraySet { ["cascaded"] = given }
            : new ArraySet { ["H"] = h.AsArray(), ["G"] = g.AsArray(), ["cascaded"] = cascaded };
        if (scene.Direct is [{ Energy: > 0 }, ..])
        {
            truth["Hd"] = scene.Direct[0].AsArray();
        }

        if (training is RisTraining { Schedule: { Request.Kind: ScheduleKind.Constant } schedule })
        {
            truth["Heq"] = scene.Channel(SurfaceResponse.Of(schedule.Pattern(0), schedule.Surface.Table), 0).AsArray();
        }

        return truth;
    }

    public override ReceiverOptions Options(Settings settings) =>
        base.Options(settings) with { Ris = new RisOptions { FirstStage = settings.Ris.FirstStage } };

    public override IEnumerable<(string Name, double Value)> Bounds(Settings settings, Trial trial) =>
        trial.Truth.Contains("H") && trial.Truth.Contains("G") && !trial.Truth.Contains("Heq")
            ? RisProblem.Read(trial.Blocks, Options(settings)).Bounds(trial.Truth, trial.NoiseVariance)
            : [];

    public override IEnumerable<(string Name, double Value)> Metrics(Settings settings, Trial trial, Estimate estimate)
    {
        ArraySet found = estimate.Arrays, truth = trial.Truth;
        foreach (var (metric, name, trueName) in Compared)
        {
            if (found.Find(name) is { } array && truth.Find(trueName) is { } actual && array.Data.Length == actual.Data.Length)
            {
                yield return (metric, Scores.Nmse(array, actual));
            }
        }

        if (found.Find("firstX") is { Shape: [> 1, var streams] } first)
        {
            var decided = new ArraySet { ["symbols"] = Decisions.Of(first, streams, Constellation.Parse(settings.Constellation)).Points };
            yield return ("firstStageSer", Scores.SymbolErrorRate([SymbolLayout.WithPilotRow(first.Shape[0], streams)], decided, trial.Symbols) ?? 0);
        }

        if (found.Find("H") is { Rank: 2 } h && found.Find("G") is { Rank: 2 } g && truth.Find("H") is { } trueH && truth.Find("G") is { } trueG)
        {
            ComplexMatrix columns = h.AsMatrix().Transpose(), trueColumns = trueH.AsMatrix().Transpose();
            yield return ("alignedNmseH", AlignedNmse(columns, trueColumns, g.AsMatrix(), trueG.AsMatrix()));
            yield return ("alignedNmseG", AlignedNmse(g.AsMatrix(), trueG.AsMatrix(), columns, trueColumns));
        }
    }

    // Each element's scale is taken from the other factor's truth, which no receiver knows and the bounds of Appendix A assume.
    private static double AlignedNmse(ComplexMatrix estimate, ComplexMatrix truth, ComplexMatrix other, ComplexMatrix otherTruth)
    {
        var aligned = estimate.Copy();
        for (int n = 0; n < truth.Rows; n++)
        {
            double energy = Vectors.Energy(otherTruth.Row(n));
            Vectors.Scale(aligned.Row(n), energy > 0 ? Vectors.Inner(otherTruth.Row(n), other.Row(n)) / energy : 0);
        }

        return Scores.Nmse(aligned.AsArray(), truth.AsArray());
    }

    private static int OffBlocks(Settings settings) => settings.Ris.OffBlocks ?? (Uses(settings, "e-tals") ? settings.TransmitAntennas : 0);

    private static bool Uses(Settings settings, string receiver) => settings.Receiver.Equals(receiver, StringComparison.OrdinalIgnoreCase);
}
