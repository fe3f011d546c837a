namespace Testbed.Bench;

/// <summary>What <c>decode</c> was given: a block file, a run folder or a recording.</summary>
internal sealed class StoredCapture(string path)
{
    private readonly RunFolder? _run = Directory.Exists(path) ? new RunFolder(path) : null;

    /// <summary>The capture's own settings. A bare block file has no model and no constellation until it is told them.</summary>
    public Settings ReadSettings(Settings bench) => _run is not null
        ? SettingsLayers.Of(_run, _run.ReadRecord()) with { Logging = bench.Logging }
        : RecordingInput.Takes(path) ? RecordingInput.ReadSettings(path, bench) : bench with { Model = "", Receiver = "auto", Constellation = "none" };

    /// <summary>Whether writing to <paramref name="output"/> would replace the capture, whose arrays may be links to files outside its folder.</summary>
    public bool IsAt(string output) => (_run?.Arrays ?? [path]).Any(file => AtomicFile.IsSameFile(file, output));

    public ArraySet ReadBlocks(Settings settings, Findings findings, JobContext job)
    {
        if (_run is null)
        {
            return RecordingInput.Takes(path) ? RecordingInput.Cut(path, settings, findings, job) : ArrayFile.Read(path);
        }

        if (!File.Exists(_run.Blocks))
        {
            throw new BadInputException($"The run in {_run.Root} has not captured all its blocks.", $"Carry on with: testbed resume {_run.Root}");
        }

        // What the bench noticed while it measured holds for every receiver.
        _run.ReadRecord().Doubts.ToList().ForEach(findings.Doubt);
        var blocks = ArrayFile.Read(_run.Blocks);
        // A run's settings say whether there is a static path and who is told the symbols, so its block file must not.
        var sent = File.Exists(_run.Sent) ? ArrayFile.Read(_run.Sent) : null;
        Array.ForEach([ReceiverSet.StaticPathFlag, .. sent?.Names ?? []], name => blocks.Remove(name));
        return settings.KnownSymbols || Decoding.Receivers(settings).NeedsSymbols(settings.Receiver) ? blocks.With(sent ?? ArrayFile.Read(_run.Sent)) : blocks;
    }

    /// <summary>The estimate with its verdict: by the run's own checks, or else by blocks that are held out.</summary>
    public Estimate Judge(Settings settings, ArraySet blocks, Estimate estimate, CancellationToken cancellation)
    {
        var model = MeasurementModel.Named(settings.Model);
        return _run is not null && CheckReadings.Read(_run) is { } checks
            ? estimate with { Quality = Verdicts.Of(model, blocks, estimate, checks) }
            : new CrossValidation(model, model.Receivers(settings), settings.Receiver, cancellation).Of(blocks, estimate);
    }

    /// <summary>The result with its errors, where the run folder holds the truth.</summary>
    public RunResult Score(RunResult result, Estimate estimate) =>
        _run is not null && File.Exists(_run.Truth) ? result.WithNmse(MeasurementModel.Named(result.Model), estimate, ArrayFile.Read(_run.Truth)) : result;
}
