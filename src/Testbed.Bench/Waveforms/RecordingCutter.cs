namespace Testbed.Bench;

/// <summary>Cuts a recording of an exported waveform into blocks. Only one burst's samples are in memory at a time.</summary>
internal static class RecordingCutter
{
    private const double MaxSamplesPerSymbol = 128;

    public static ArraySet Cut(Programme programme, Recording recording, Findings findings, JobContext job)
    {
        var (waveform, training) = (programme.Waveform, programme.Training);
        double step = recording.SampleRateHz / waveform.SymbolRateHz;
        if (!(step >= Math.Max(1.5, 1 + waveform.Settings.RollOff) && step <= MaxSamplesPerSymbol))
        {
            throw new BadInputException(
                $"{recording.Name} has {recording.SampleRateHz} samples a second, which is {step:G3} a symbol.",
                $"Check the rate, or resample to between 2 and {MaxSamplesPerSymbol} samples a symbol.");
        }

        void Require(BurstFault? fault, string where)
        {
            if (fault is not null)
            {
                throw new BadInputException($"{recording.Name}: {where}{fault.Cause}.", $"{fault.Cure} The experiment must be the one that was exported.");
            }
        }

        RecordingAlignment.Check(programme, recording, step, findings);
        var receiver = new BurstReceiver(waveform, recording, step / waveform.Settings.SamplesPerSymbol);
        Require(receiver.Acquire(0, 0, recording.Length), "");
        var last = programme.Burst(training.BlockCount - 1);
        if (receiver.Received(last.SentAt + waveform.BurstSamples(last.Symbols)) - recording.Length is > 0 and var missing)
        {
            throw new BadInputException($"{recording.Name} ends {missing:F0} samples before the last block does.", "Record for longer, and check that the experiment is the one that was exported.");
        }

        for (int i = 0; i < programme.Probes.Length; i++)
        {
            Require(receiver.Probe(programme.Probes[i], i, training.Frame(0)), "after the leader, ");
        }

        var captures = new CapturedBlock[training.BlockCount];
        for (int k = 0; k < captures.Length; k++)
        {
            var (reception, fault) = receiver.Receive(programme.Burst(k));
            Require(fault, fault is null ? "" : $"in block {k}, ");
            captures[k] = new CapturedBlock(reception!.Block);
            job.Progress(new JobProgress("Cutting", k + 1, captures.Length));
        }

        TrackedCapture.Report(receiver, findings);
        findings.Figures["recordedSamples"] = recording.Length;
        return RecordingInput.BlockFile(programme.Design, captures);
    }
}
