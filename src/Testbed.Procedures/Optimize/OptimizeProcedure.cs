namespace Testbed.Procedures;

/// <summary>Chooses the best pattern on a bench, measures its gain, and leaves it on.</summary>
internal sealed class OptimizeProcedure(IBench bench, OptimizeSettings aim) : Procedure<OptimizeResult>("optimization", bench)
{
    private const string SettingsName = "optimization.json";

    // Asked for where another stopped before its first result, an optimisation starts again in place.
    protected override void RequireUnused(RunFolder folder)
    {
        if (!File.Exists(folder.File(SettingsName)))
        {
            folder.RequireUnused();
        }
        else if (File.Exists(folder.Result))
        {
            throw new BadInputException($"{folder.Root} already holds an optimisation, which is never overwritten.", "Choose another --out.");
        }
        else if (File.Exists(folder.Journal) && !Journal.IsHeld(folder.Journal))
        {
            File.Move(folder.Journal, $"{folder.Journal}.old", overwrite: true);
        }
    }

    protected override void Check(Rig rig)
    {
        LinkProbe.RequireUsable(rig.Design);
        var method = aim.MethodFor(rig.Design);
        if (method is OptimizeMethod.Power or OptimizeMethod.Greedy)
        {
            aim.RequireGoalOfPowers();
        }
        else if (!rig.Design.Radio.ReadsPhase)
        {
            throw new BadInputException("This instrument reads power and no phase, which an estimate needs.", "Use the method power or greedy.");
        }
        else
        {
            aim.Unwanted(rig.Settings.ReceiveAntennas, rig.Settings.TransmitAntennas);
        }

        // A radio that sweeps tells its frequencies only when it is open.
        if (rig.Design.Radio.SweepPoints is null)
        {
            ServedBand.Of(rig.Design.SubcarriersHz, rig.Settings.FrequencyHz, aim.BandHz);
        }

        if (method == OptimizeMethod.Estimate)
        {
            rig.RequireIdentifiable();
        }
        else if (method != OptimizeMethod.Greedy)
        {
            LinkFitting.RequireSize(aim.Readings ?? ReadingBudget.Limit(rig.Design.Surface.Elements, method == OptimizeMethod.Fit), rig.Design.Surface);
        }

        if (method == OptimizeMethod.Fit)
        {
            rig.Design.Calibration.Doubts.ToList().ForEach(rig.Findings.Doubt);
        }

        if (aim.Method == OptimizeMethod.Estimate && method == OptimizeMethod.Fit)
        {
            rig.Findings.Warn($"The training takes {rig.Design.Training.BlockCount} readings, so the method fit is used to keep within {aim.Readings}.");
        }

        if (!aim.Track && aim.Rounds is not null)
        {
            rig.Findings.Warn("optimize.rounds has no effect without --track.");
        }
    }

    protected override OptimizeResult Run(Rig rig, RunFolder folder, RunRecord record)
    {
        AtomicFile.WriteText(folder.File(SettingsName), JsonOutput.ToText(record.Settings));
        return new LinkTracking(rig, folder, aim).Run();
    }
}
