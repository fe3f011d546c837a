namespace Testbed.Bench;

/// <summary>What a user states about files of raw samples; it overrides SigMF metadata.</summary>
internal sealed record StatedSamples(string? Format = null, int? Channels = null, double? SampleRateHz = null);

/// <summary>One or more files of received samples that start together, side by side as one set of channels.</summary>
internal sealed class Recording : ISampleSource, IDisposable
{
    private readonly List<SampleFile> _files = [];
    private readonly CancellationToken _cancellation;
    private float[] _part = [];

    public Recording(IReadOnlyList<string> paths, StatedSamples stated, Settings settings, CancellationToken cancellation)
    {
        _cancellation = cancellation;
        try
        {
            if (paths.GroupBy(Path.GetFullPath).FirstOrDefault(same => same.Count() > 1) is { } twice)
            {
                throw new BadInputException($"{twice.First()} is named twice.", "Give each antenna's file once.");
            }

            double[] rates = [.. paths.Select(path => Add(path, stated, paths.Count == 1 ? settings.ReceiveAntennas : 1) ?? settings.Radio.Waveform.SampleRateHz).Distinct()];
            SampleRateHz = rates is [var rate] ? rate : throw new BadInputException("The recordings have different sample rates.", "Cut only files that were recorded together.");
            if (Channels != settings.ReceiveAntennas)
            {
                throw new BadInputException($"Wrong channel count: {Name} has {Channels}, and receiveAntennas is {settings.ReceiveAntennas}.", "Set receiveAntennas, or give a file for each antenna.");
            }
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    private Recording(SampleFile file, Recording whole) =>
        (_files, _cancellation, Channels, SampleRateHz) = ([file], whole._cancellation, file.Channels, whole.SampleRateHz);

    /// <summary>Each file by itself, where there are several. They are closed with the whole.</summary>
    public IEnumerable<Recording> Parts => _files.Count > 1 ? _files.Select(file => new Recording(file, this)) : [];

    public string Name => string.Join(", ", _files.Select(file => file.Path));

    public int Channels { get; private set; }

    public double SampleRateHz { get; }

    public long Length => _files.Min(file => file.Length);

    public void Read(long from, Span<float> samples)
    {
        _cancellation.ThrowIfCancellationRequested();
        if (_files is [var only])
        {
            only.Read(from, samples);
            return;
        }

        int count = samples.Length / (2 * Channels), offset = 0;
        _part = _part.Length < samples.Length ? new float[samples.Length] : _part;
        foreach (var file in _files)
        {
            int width = 2 * file.Channels;
            file.Read(from, _part.AsSpan(0, count * width));
            for (int n = 0; n < count; n++)
            {
                _part.AsSpan(n * width, width).CopyTo(samples[((2 * n * Channels) + offset)..]);
            }

            offset += width;
        }
    }

    public void Dispose() => _files.ForEach(file => file.Dispose());

    // Returns the file's sample rate, if anything states it.
    private double? Add(string path, StatedSamples stated, int usualChannels)
    {
        var meta = SigmfMeta.Names(path) && (stated.Format is null || File.Exists(Path.ChangeExtension(path, SigmfMeta.MetaExtension))) ? SigmfMeta.Read(path) : null;
        _files.Add(meta is not null
            ? (meta with { Global = meta.Global with { Datatype = stated.Format ?? meta.Global.Datatype, Channels = stated.Channels ?? meta.Global.Channels } }).OpenSamples(path)
            : new SampleFile(path, new SampleLayout(
                SampleFormat.Parse(stated.Format ?? throw new BadInputException($"{path} is not SigMF, so its sample format is unknown.", "State it with --format, such as cf32, ci16, ci8 or cu8."), "--format"),
                stated.Channels ?? usualChannels)));
        Channels += _files[^1].Channels;
        return stated.SampleRateHz ?? meta?.Global.SampleRateHz;
    }
}
