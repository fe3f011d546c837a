using Testbed.Numerics;
using Testbed.Signals;
using Testbed.Storage;

namespace Testbed.Bench;

/// <summary>Turns a complete capture into the arrays and the result of its run folder.</summary>
internal static class RunFiles
{
    public static RunOutcome Write(Rig rig, RunFolder folder, IReadOnlyList<CapturedBlock> captures)
    {
        var (design, settings) = (rig.Design, rig.Settings);
        var assembled = design.Training.Assemble(captures);
        var blocks = Decoding.Marked(design.BlockFile(assembled, rig.Symbols, settings.Receiver), settings);
        // The capture is stored before any receiver can fail on it.
        ArrayFile.Write(folder.Blocks, blocks);
        ArrayFile.Write(folder.Sent, rig.Symbols);
        var (_, estimate) = Decoding.Run(settings, blocks, rig.Job.Cancellation);
        ArrayFile.Write(folder.Estimate, estimate.Arrays);
        var trial = rig.TrialOf(assembled);
        if (trial is not null)
        {
            ArrayFile.Write(folder.Truth, trial.Truth);
        }

        if (settings.Payload is not null)
        {
            WritePayload(rig, folder, estimate.Arrays);
        }

        var result = RunResult.Of(settings, blocks, estimate, rig.Findings).Scored(design, estimate, rig.Symbols, trial, rig.Job.Cancellation) with
        {
            Folder = folder.Root,
            Surface = rig.SurfaceIdentity,
            Radio = rig.RadioIdentity,
            Elements = design.Surface.Elements,
            Blocks = captures.Count,
            BestPatterns = design.Radio is ReplayDriver ? ReplayDriver.BestPatterns(settings, estimate.Arrays) : null,
        };
        AtomicFile.WriteText(folder.Result, JsonOutput.ToText(result));
        return new RunOutcome(settings, result, blocks, estimate, trial);
    }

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
