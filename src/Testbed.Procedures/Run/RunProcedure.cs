namespace Testbed.Procedures;

/// <summary>Plays the training, decodes it, and fills the run folder.</summary>
internal sealed class RunProcedure(IBench bench) : Procedure<RunResult>("run", bench)
{
    protected override bool KeepsSamples => true;

    protected override void Check(Rig rig)
    {
        if (!rig.Design.Radio.ReadsPhase)
        {
            throw new BadInputException(
                "This instrument reads power and no phase, so it cannot capture blocks for a receiver.",
                "Use it with 'testbed optimize' or 'testbed measure', or use a network analyser or a radio.");
        }

        rig.RequireIdentifiable();
    }

    protected override string Fingerprint(Rig rig) => rig.Design.Fingerprint(rig.Symbols);

    protected override RunResult ReadResult(RunFolder folder) => RunResult.Read(folder);

    protected override RunResult Run(Rig rig, RunFolder folder, RunRecord record)
    {
        var (design, training) = (rig.Design, rig.Train(folder));
        var estimate = training.Estimate;
        if (rig.Settings.Payload is not null)
        {
            WritePayload(rig, folder, estimate.Arrays);
        }

        var result = RunResult.Of(rig.Settings, estimate, rig.Findings) with
        {
            Folder = folder.Root,
            Surface = rig.SurfaceIdentity,
            Radio = rig.RadioIdentity,
            Elements = design.Surface.Elements,
            Blocks = training.Readings,
            Ser = Scores.SymbolErrorRate(design.Training.Symbols, estimate.Arrays, rig.Symbols),
            BestPatterns = design.Radio.StoredPatterns is { } stored && estimate.Arrays.Find("cascaded") is { } cascaded ? Best(stored, cascaded) : null,
            Decoded = training,
        };
        if (rig.Scorer?.Score(training.Assembled, estimate) is var (truth, knownSymbolDb, metrics, boundsDb))
        {
            ArrayFile.Write(folder.Truth, truth);
            result = result.WithNmse(design.Model, estimate, truth) with { KnownSymbolNmseDb = knownSymbolDb, Metrics = metrics, BoundsDb = boundsDb };
        }

        RunReport.Write(folder, record, result, training, rig);
        return result;
    }

    private static BestPattern[] Best(StoredPatterns stored, ComplexArray cascaded) => [.. stored.AnglesDeg.Select((angle, m) =>
    {
        int best = Enumerable.Range(0, stored.Patterns.Count).MaxBy(n => cascaded[m, n, 0].Power());
        return new BestPattern(angle, stored.Patterns[best], Decibels.FromPower(cascaded[m, best, 0].Power()));
    })];

    private static void WritePayload(Rig rig, RunFolder folder, ArraySet estimate)
    {
        byte[] sent = rig.Design.PayloadBytes;
        if (Payload.Decode(rig.Design.Training.Symbols, estimate, rig.Design.Constellation, sent.Length) is not { } received)
        {
            rig.Findings.Warn($"The receiver '{rig.Settings.Receiver}' decides no symbols, so no payload came back.");
            return;
        }

        AtomicFile.Write(folder.Payload, stream => stream.Write(received));
        int errors = sent.Zip(received).Count(pair => pair.First != pair.Second);
        rig.Findings.Figures["payloadBytes"] = sent.Length;
        rig.Findings.Figures["payloadByteErrors"] = errors;
        if (errors > 0)
        {
            rig.Findings.Warn($"{errors} of the payload's {sent.Length} bytes came back wrong.");
        }
    }
}
