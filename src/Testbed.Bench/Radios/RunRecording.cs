using System.Numerics;
using System.Text.Json;

namespace Testbed.Bench;

/// <summary>A radio whose run keeps the raw samples of each block that counts, and how they were cut.</summary>
internal sealed class RunRecording(SampleRadio radio, RadioContext context, string path) : IRadio, ISampleKeeper
{
    public const string FileName = "samples.sigmf-meta";
    private readonly SigmfAppender _file = new(path, Global(context.Design, radio.Waveform, SampleFormat.Float32, radio.Stream.Channels, "The received samples of each block of a run."));
    private bool _changed;

    /// <summary>The metadata from which the training can be built again.</summary>
    public static SigmfGlobal Global(Design design, Waveform waveform, SampleFormat format, int channels, string description) => new(format.Name)
    {
        SampleRateHz = waveform.Settings.SampleRateHz,
        Channels = channels,
        Description = description,
        Recorder = $"Testbed {Stamps.ProgramVersion}",
        Run = new RecordedRun(
            RecordedRun.NewestFormat,
            JsonElement.Parse(JsonOutput.ToText(design.Settings)),
            Fingerprint(design),
            waveform.PeakSymbol,
            new RecordedBoard(design.Surface.Rows, design.Surface.Columns, design.Surface.CanSwitchOff, design.Surface.Table.IsUniform ? BitOperations.Log2((uint)design.Surface.Table.States) : null)),
    };

    /// <summary>A hash of the patterns and the code, whatever the data.</summary>
    public static string Fingerprint(Design design) => design.Fingerprint(design.Training.FillSymbols(() => 1));

    public static SigmfAnnotation Annotation(TrackedSeries training, int block) => new() { Block = block, Label = $"{(training.IsReference(block) ? "reference" : "block")} {block}" };

    public void Append(int block, TakenBlock taken)
    {
        var (_, serial, cut, from, window) = taken.Reception!;
        double[]? sensed = taken.Reading.Sensed is { } samples ? Vectors.Doubles(samples.Data.AsSpan()).ToArray() : null;
        _changed = true;
        _file.Append(
            window.Span,
            new SigmfCapture { GlobalIndex = Math.Max(from, 0), FrequencyHz = context.Settings.Radio.FrequencyHz },
            Annotation((TrackedSeries)context.Design.Played, block) with
            {
                Cut = new RecordedCut(serial, cut.Start, cut.Step, cut.Phase, cut.Frequency, cut.Gain, taken.Turn, Vectors.Doubles(cut.Dc.AsSpan()).ToArray(), sensed),
            });
    }

    // A run that stopped just after its last block has yet to describe its samples.
    public void Finish()
    {
        if (!_changed && !_file.IsUnfinished)
        {
            return;
        }

        _changed = false;
        int total = context.Design.Played.BlockCount, kept = _file.Describe(total);
        if (kept < total)
        {
            context.Findings.Warn($"{FileName} holds only {kept} of the {total} blocks, so it cannot be decoded.");
        }
    }

    public RadioInfo Open(CancellationToken cancellation) => radio.Open(cancellation);

    public ComplexMatrix Capture(BlockRequest request, CancellationToken cancellation) => radio.Capture(request, cancellation);

    public void StopTransmitting() => radio.StopTransmitting();

    public T? Find<T>()
        where T : class => this as T ?? radio as T;

    // The samples of a run that failed are the ones most worth looking at.
    public void Dispose()
    {
        radio.Dispose();
        if (_changed)
        {
            _file.Describe(int.MaxValue);
        }
    }
}
