using System.Runtime.InteropServices;

namespace Testbed.Bench;

/// <summary>The recording that a run kept, as input to <c>decode</c>: each block is filtered again from its raw samples.</summary>
internal static class RecordingInput
{
    /// <summary>Whether <c>decode</c> should take this file as raw samples.</summary>
    public static bool Takes(string path) => SigmfMeta.Names(path);

    public static bool IsOfRun(SigmfMeta meta) => meta.Global.Run is not null && meta.Annotations?.Any(annotation => annotation.Cut is not null) == true;

    /// <summary>The settings of the experiment that the recording holds, over <paramref name="bench"/>.</summary>
    public static Settings ReadSettings(string path, Settings bench) => SettingsLayers.Stored(Read(path).Global.Run!.SettingsJson(path), path) with { Logging = bench.Logging };

    public static ArraySet Cut(string path, Settings settings, Findings findings, JobContext job)
    {
        var meta = Read(path);
        var (design, peak) = (Design(path, settings, meta.Global.Run!), meta.Global.Run!.PeakSymbol);
        var training = (TrackedSeries)design.Played;
        var ones = training.FillSymbols(() => 1);
        var waveform = new Waveform(settings.Radio.Waveform, training.ReferenceSignal.Rows, peak);
        var annotations = meta.Annotations!.Where(annotation => annotation.Cut is not null).ToLookup(annotation => annotation.Block);
        using var samples = meta.OpenSamples(path);
        var captures = new CapturedBlock[training.BlockCount];
        var receiver = new BurstReceiver(waveform, samples);
        for (int k = 0; k < captures.Length; k++)
        {
            job.Cancellation.ThrowIfCancellationRequested();
            var sent = training.Transmit(k, ones);
            var annotation = annotations[k].LastOrDefault()
                ?? throw new BadInputException($"{path} lacks block {k} of {captures.Length}.", "If its run stopped early, carry it on with `testbed resume`.");
            var stored = annotation.Cut!;
            if (samples.Channels != settings.ReceiveAntennas || !Fits(annotation, samples, waveform, sent.Columns, design.Surface.SensingChains, training.Pattern(k).Combiner is not null))
            {
                throw new BadInputException($"{path}: the annotation of block {k} does not fit the samples in {samples.Path}.", "The data file may be cut short, or the metadata edited; copy both again.");
            }

            var cut = new Cut(stored.Start, stored.Step, stored.Phase, stored.Frequency, stored.Gain, Pairs(stored.Dc));
            var block = receiver.Again(annotation.Start, annotation.Count!.Value, cut, new Burst(0, stored.Serial, sent.Columns, Reference: training.IsReference(k) ? sent : null));
            captures[k] = new CapturedBlock(
                block.Scaled(Complex.FromPolarCoordinates(1, stored.Turn)),
                stored.Sensed is null ? null : new ComplexMatrix(waveform.Subcarriers * design.Surface.SensingChains, sent.Columns, Pairs(stored.Sensed)));
            if (!double.IsFinite(captures[k].Received.Energy))
            {
                throw new BadInputException($"{samples.Path}: block {k} holds values that are not finite.", "The recording is damaged; copy it again.");
            }
        }

        findings.Figures["recordedSamples"] = samples.Length;
        return BlockFile(design, captures);
    }

    /// <summary>The block file that a run would have written.</summary>
    public static ArraySet BlockFile(ExperimentDesign design, IReadOnlyList<CapturedBlock> captures)
    {
        // The payload file may be gone, and only a receiver that is told the symbols needs it.
        var settings = design.Settings;
        bool told = settings.KnownSymbols || design.Receivers.NeedsSymbols(settings.Receiver);
        return design.BlockFile(design.Assemble(design.Corrected(captures)), told ? design.DrawSymbols(settings.Seed) : new ArraySet(), settings.Receiver);
    }

    private static SigmfMeta Read(string path) => SigmfMeta.Read(path) is var meta && IsOfRun(meta)
        ? meta
        : throw new BadInputException($"{path} was not kept by a run, so it does not say where its blocks are.", $"Cut it first: testbed waveform cut {path} --experiment EXPERIMENT --out blocks.npz");

    private static ExperimentDesign Design(string path, Settings settings, RecordedRun run)
    {
        var described = ExperimentDesign.Described(settings);
        var (rows, columns, canSwitchOff, bits) = run.Board;
        var table = bits is { } count && !(described.Table.IsUniform && described.Table.States == 1 << count) ? StateTable.Uniform(count) : described.Table;
        var design = rows > 0 && columns > 0 && (long)rows * columns <= 65536 && (table.IsCommon || rows * columns == described.Elements) && run.PeakSymbol > 0

            // Deciding no symbols is a choice of the receiver, and no part of the training.
            ? new ExperimentDesign(settings.Constellation == "none" ? settings with { Constellation = "bpsk" } : settings, described with { Rows = rows, Columns = columns, CanSwitchOff = canSwitchOff, Table = table })
            : null;
        return design?.Played is TrackedSeries && RunRecording.Fingerprint(design) == run.Fingerprint
            ? design
            : throw new BadInputException($"The settings no longer give the patterns that {path} was recorded with.", "Leave the schedule's settings alone, and keep the calibration and schedule files of the run where they were.");
    }

    private static bool Fits(SigmfAnnotation annotation, SampleFile samples, Waveform waveform, int symbols, int chains, bool senses)
    {
        var (cut, count) = (annotation.Cut!, annotation.Count ?? 0);
        return count > 0 && count <= 2 * waveform.BurstSamples(symbols) && count * samples.Channels < 1 << 27 && annotation.Start >= 0 && annotation.Start <= samples.Length - count
            && cut.Serial >= 0 && cut.Start >= 0 && cut.Step > 0.9 * waveform.Settings.SamplesPerSymbol && cut.Start + (waveform.Span(symbols) * cut.Step) <= count
            && cut.Dc.Length == 2 * samples.Channels && cut.Sensed?.Length == (senses ? 2 * waveform.Subcarriers * chains * symbols : null);
    }

    private static Complex[] Pairs(double[] values) => MemoryMarshal.Cast<double, Complex>(values.AsSpan()).ToArray();
}
