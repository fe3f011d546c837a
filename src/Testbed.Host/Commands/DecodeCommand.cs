using Testbed.Receivers;

namespace Testbed.Host;

internal sealed class DecodeCommand : TestbedCommand
{
    private const int MaxRepeats = 10_000_000, MaxThreads = 1024;
    private readonly Argument<string> _input = new("FILE|DIR") { Description = "A block file (.npz or .mat), a run folder, or a SigMF recording." };
    private readonly Option<string?> _out = new("--out") { Description = "Where to write the estimate (.npz or .mat).", HelpName = "FILE" };
    private readonly Option<int?> _repeat = new("--repeat") { Description = "Warm up, decode N times, and report the median time.", HelpName = "N" };
    private readonly Option<int> _threads = new("--threads") { Description = "With --repeat: how many decoders run side by side. Each uses one thread.", HelpName = "N", DefaultValueFactory = _ => 1 };

    public DecodeCommand()
        : base("decode", "Run a receiver on a capture made here or elsewhere.")
    {
        Add(_input);
        Shorthand<string>("--model", "model", "The signal model; a run folder knows its own.", "M");
        Shorthand<string>("--receiver", "receiver", "The receiver; auto is the most accurate that the data allow.", "R");
        Shorthand<string>("--constellation", "constellation", "The alphabet of the symbols, such as 16psk; without it nothing is decided.", "C");
        Shorthand<bool>("--static-path", "staticPath", "Fit a path that does not pass over the surface.");
        Shorthand<int>("--paths", "multipath.paths", "The number of paths of the multipath model.", "P");
        Add(_out);
        Add(_repeat);
        Add(_threads);
    }

    protected override Settings Layer(Settings bench, ParseResult arguments) => new StoredCapture(arguments.GetRequiredValue(_input)).ReadSettings(bench);

    protected override Outcome Execute(Invocation invocation)
    {
        var (arguments, settings, job) = invocation;
        var (output, repeats, threads) = (arguments.GetValue(_out), arguments.GetValue(_repeat), arguments.GetValue(_threads));
        var capture = new StoredCapture(arguments.GetRequiredValue(_input));
        if (settings.Model.Length == 0)
        {
            throw new BadInputException("A block file does not say which model it holds.", $"Give --model: {string.Join(", ", Decoders.Models)}.");
        }

        if (repeats is < 1 or > MaxRepeats || threads is < 1 or > MaxThreads)
        {
            throw new BadInputException("--repeat or --threads is out of range.", $"Use 1 to {MaxRepeats} repeats and 1 to {MaxThreads} threads.");
        }

        if (output is not null)
        {
            ArrayFile.CheckWritable(output);
            if (capture.IsAt(output))
            {
                throw new BadInputException($"--out {output} would overwrite the capture.", "Choose another name.");
            }
        }

        var receivers = Decoding.Receivers(settings);
        settings = settings with { Model = MeasurementModel.Named(settings.Model).Name, Receiver = receivers.Resolve(settings.Receiver) };
        var findings = new Findings(job.Logger);
        var blocks = capture.ReadBlocks(settings, findings, job);
        var (decoder, estimate) = receivers.Run(settings.Receiver, blocks, job.Cancellation);
        estimate = capture.Judge(settings, blocks, estimate, job.Cancellation);
        if (output is not null)
        {
            ArrayFile.Write(output, estimate.Arrays);
        }

        var result = capture.Score(RunResult.Of(settings, estimate, findings), estimate);
        double? time = repeats is { } count
            ? Decoding.MedianTime(decoder, () => Decoding.Prepare(settings, blocks), blocks, count, threads, job.Cancellation).TotalMicroseconds
            : null;
        return Outcome.Of(result with { DecodeMicroseconds = time }, ("Estimate", output));
    }
}
