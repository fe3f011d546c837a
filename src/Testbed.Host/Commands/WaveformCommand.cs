using System.Globalization;
using Testbed.Receivers;

namespace Testbed.Host;

internal sealed class WaveformCommand : Command
{
    public WaveformCommand()
        : base("waveform", "Export the transmit waveform, or cut a recording of it into blocks.")
    {
        Add(new Export());
        Add(new Cut());
    }

    private sealed class Export : TestbedCommand
    {
        private readonly Argument<string?> _experiment = CommonOptions.Experiment();
        private readonly Option<string> _out = new("--out") { Description = "Writes NAME.sigmf-meta, NAME.sigmf-data and NAME.patterns.npz.", HelpName = "NAME", Required = true };
        private readonly Option<string> _format = new("--format") { Description = "The samples' type, such as cf32, ci16, ci8 or cu8.", HelpName = "F", DefaultValueFactory = _ => "cf32" };
        private readonly Option<int?> _antenna = new("--antenna") { Description = "Only this transmit antenna, counted from 0.", HelpName = "I" };

        public Export()
            : base("export", "Write an experiment's waveform for any generator, with the pattern of each slot.")
        {
            Add(_experiment);
            Add(_out);
            Add(_format);
            Add(_antenna);
            Shorthand<long>("--seed", "seed", "The seed of the symbols.", "N");
        }

        protected override Settings Layer(Settings bench, ParseResult arguments) => bench.WithExperiment(arguments.GetValue(_experiment));

        protected override Outcome Execute(Invocation invocation)
        {
            var (arguments, settings, job) = invocation;
            var format = SampleFormat.Parse(arguments.GetRequiredValue(_format), _format.Name);
            var result = WaveformExport.Write(new Programme(settings), arguments.GetRequiredValue(_out), format, arguments.GetValue(_antenna), job.Cancellation);
            return Outcome.Of(result, console => console.WritePairs(
                ("Waveform", $"{result.Samples} samples of {result.Format} on {result.Channels} channels at {result.SampleRateHz} Hz, peak {result.Peak:F2}"),
                ("Board", $"{result.Slots} patterns, one every {result.SlotSeconds * 1e6:F0} µs from the first sample on"),
                ("Samples", result.Data),
                ("Metadata", result.Meta),
                ("Patterns", result.Patterns)));
        }
    }

    private sealed class Cut : TestbedCommand
    {
        private readonly Argument<string[]> _files = new("RECORDING") { Description = "SigMF or raw samples; several files are channels side by side.", Arity = ArgumentArity.OneOrMore };
        private readonly Option<string?> _experiment = new("--experiment") { Description = "The experiment that was exported, or the .sigmf-meta of the export.", HelpName = "FILE" };
        private readonly Option<string> _out = new("--out") { Description = "The block file to write (.npz or .mat).", HelpName = "FILE", Required = true };
        private readonly Option<string?> _format = new("--format") { Description = "The type of raw samples, such as cf32, ci16, ci8 or cu8.", HelpName = "F" };
        private readonly Option<int?> _channels = new("--channels") { Description = "The interleaved channels in each file.", HelpName = "N" };
        private readonly Option<double?> _rate = new("--sample-rate") { Description = "The recording's sample rate, where it is not the waveform's.", HelpName = "HZ" };

        public Cut()
            : base("cut", "Find the blocks in a recording, and write a block file for decode.")
        {
            Add(_files);
            Add(_experiment);
            Add(_out);
            Add(_format);
            Add(_channels);
            Add(_rate);
        }

        protected override bool ShowsProgress => true;

        protected override Settings Layer(Settings bench, ParseResult arguments) => (arguments.GetValue(_experiment) ?? arguments.GetRequiredValue(_files)[0]) switch
        {
            var path when SigmfMeta.Names(path) && SigmfMeta.Read(path).Global.Run is { } run => BenchKeys.From(bench, SettingsLayers.Stored(run.SettingsJson(path), path)) with { Logging = bench.Logging },
            var path when arguments.GetValue(_experiment) is not null && !SigmfMeta.Names(path) => bench.WithExperiment(path),
            var path => throw new BadInputException($"{path} does not say which experiment was played.", "Give --experiment: the experiment, or the .sigmf-meta that `waveform export` wrote."),
        };

        protected override Outcome Execute(Invocation invocation)
        {
            var (arguments, settings, job) = invocation;
            var (files, output, findings) = (arguments.GetRequiredValue(_files), arguments.GetRequiredValue(_out), new Findings(job.Logger));
            ArrayFile.CheckWritable(output);
            if (output.EndsWith(WaveformExport.PatternsEnding, StringComparison.OrdinalIgnoreCase))
            {
                throw new BadInputException($"{output} is the name of an export's patterns.", "Choose another name for the blocks.");
            }

            ArraySet blocks;
            if (files is [var file] && SigmfMeta.Names(file) && File.Exists(Path.ChangeExtension(file, SigmfMeta.MetaExtension)) && RecordingInput.IsOfRun(SigmfMeta.Read(file)))
            {
                blocks = RecordingInput.Cut(file, settings, findings, job);
            }
            else
            {
                using var recording = new Recording(files, new StatedSamples(arguments.GetValue(_format), arguments.GetValue(_channels), arguments.GetValue(_rate)), settings, job.Cancellation);
                blocks = RecordingCutter.Cut(new Programme(settings), recording, findings, job);
            }

            ArrayFile.Write(output, blocks);
            var drift = DriftTracking.Review(blocks, new FitQuality { Residual = 0, Figures = findings.Figures });
            string next = $"testbed decode {output} --model {settings.Model} --constellation {settings.Constellation}";
            var result = new { Out = Path.GetFullPath(output), settings.Model, settings.Constellation, drift.Trusted, drift.Figures, findings.Warnings, drift.Doubts };
            return Outcome.Of(result, console => console.WritePairs([.. drift.Figures.Select(figure => (figure.Key, (string?)figure.Value.ToString("G6", CultureInfo.InvariantCulture))), ("Next", next)]))
                with
            { Problems = drift.Doubts };
        }
    }
}
