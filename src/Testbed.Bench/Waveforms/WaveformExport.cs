namespace Testbed.Bench;

/// <summary>What <c>waveform export</c> wrote.</summary>
internal sealed record ExportResult(string Meta, string Data, string Patterns, string Format, int Channels, double SampleRateHz, long Samples, double Seconds, int Slots, double SlotSeconds, double Peak);

/// <summary>Writes an experiment's waveform as SigMF, whose data file is plain samples for any generator, and its patterns beside it.</summary>
internal static class WaveformExport
{
    public const string PatternsEnding = ".patterns.npz";
    private const long MaxBytes = 64L << 30;

    /// <param name="programme">What to write.</param>
    /// <param name="name">The files' name, with or without a SigMF extension.</param>
    /// <param name="format">The type of the samples.</param>
    /// <param name="antenna">The one transmit antenna to write, from 0; null interleaves all.</param>
    /// <param name="cancellation">Stops the writing.</param>
    public static ExportResult Write(Programme programme, string name, SampleFormat format, int? antenna, CancellationToken cancellation)
    {
        var (waveform, training) = (programme.Waveform, programme.Training);
        int antennas = waveform.TransmitAntennas, channels = antenna is null ? antennas : 1, slots = programme.LeaderSlots + training.BlockCount;
        if (antenna < 0 || antenna >= antennas)
        {
            throw new BadInputException($"There is no antenna {antenna}.", $"Count from 0 to {antennas - 1}.");
        }

        if ((double)programme.Samples * 2 * channels * format.ValueBytes > MaxBytes || (long)slots * programme.Design.Surface.Elements > ExperimentDesign.MaxSamples)
        {
            throw new BadInputException($"The waveform would have {programme.Samples} samples in {slots} slots, which is too large to write.", "Lower capture.dwellMs, the sample rate or the number of blocks.");
        }

        AtomicFile.RequireFileName(name);
        name = Path.GetFullPath(SigmfMeta.Names(name) ? Path.ChangeExtension(name, null) : name);
        string meta = name + SigmfMeta.MetaExtension, data = name + SigmfMeta.DataExtension, patterns = name + PatternsEnding;
        if (Array.Find([meta, data, patterns], Path.Exists) is { } taken)
        {
            throw new BadInputException($"{taken} exists, and may be a recording.", "Delete it, or choose another --out.");
        }

        double peak = 0;
        AtomicFile.Write(data, stream =>
        {
            int item = 2 * channels * format.ValueBytes;
            byte[] silence = format.Encode(new float[2 * channels * 1024]);
            foreach (var (at, all) in programme.Pieces().Append((programme.Samples, [])))
            {
                while (stream.Position < at * item)
                {
                    cancellation.ThrowIfCancellationRequested();
                    stream.Write(silence, 0, (int)Math.Min(silence.Length, (at * item) - stream.Position));
                }

                float[] samples = antenna is null ? all : [.. all.Where((_, i) => i / 2 % antennas == antenna)];
                for (int i = 0; i < samples.Length; i += 2)
                {
                    peak = Math.Max(peak, (samples[i] * samples[i]) + (samples[i + 1] * samples[i + 1]));
                }

                stream.Write(format.Encode(samples));
            }
        });
        ArrayFile.Write(patterns, Patterns(programme, slots));
        new SigmfMeta(
            RunRecording.Global(programme.Design, waveform, format, channels, antenna is null ? "A transmit waveform." : $"The transmit waveform of antenna {antenna}."),
            [new SigmfCapture { FrequencyHz = programme.Design.Settings.Radio.FrequencyHz }],
            [.. Enumerable.Range(0, training.BlockCount).Select(k => RunRecording.Annotation(training, k) with { Start = programme.Burst(k).SentAt, Count = waveform.BurstSamples(programme.Burst(k).Symbols) })]).Write(meta);
        double rate = waveform.Settings.SampleRateHz;
        return new ExportResult(meta, data, patterns, format.Name, channels, rate, programme.Samples, programme.Samples / rate, slots, programme.Slots.Period.TotalSeconds, Math.Sqrt(peak));
    }

    private static ArraySet Patterns(Programme programme, int slots)
    {
        var patterns = Enumerable.Range(0, slots).Select(programme.Pattern).ToList();
        var arrays = new ArraySet
        {
            ["states"] = ComplexArray.FromWhole([.. patterns.SelectMany(pattern => pattern.States)]).Reshape(slots, programme.Design.Surface.Elements),
            ["slotSeconds"] = ComplexArray.FromReal([programme.Slots.Period.TotalSeconds]),
        };
        if (patterns[0].Scattering is { } first && patterns.TrueForAll(pattern => pattern.Scattering?.Data.Length == first.Data.Length))
        {
            arrays["scattering"] = new ComplexArray([.. patterns.SelectMany(pattern => pattern.Scattering!.Data)], slots, first.Rows, first.Columns);
        }

        return arrays;
    }
}
