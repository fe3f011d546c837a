namespace Testbed.Procedures;

/// <summary>A reading as users get it.</summary>
/// <param name="Response">The channel [F,M,L]; null for a meter.</param>
/// <param name="PowerDb">Its mean power, or a meter's dBm.</param>
/// <param name="Seconds">The time from the start.</param>
internal readonly record struct Measured(ComplexArray? Response, double PowerDb, double Seconds);

/// <summary>Takes readings under patterns into a folder's files, result and report. Memory does not grow with their number.</summary>
internal sealed class ReadingRecorder : IDisposable
{
    // Drift is fitted over a batch, which must fit in memory.
    private const int LargestBatch = 1024, BatchSamples = 1 << 20;

    private readonly Rig _rig;
    private readonly RunFolder _folder;
    private readonly LinkProbe _probe;
    private readonly ComplexMatrix _pilots;
    private readonly ReadingFiles _files;
    private readonly ReadingSummary _summary;
    private readonly List<double> _anglesDeg = [];
    private Complex _lastDrift;

    /// <param name="rig">The open bench.</param>
    /// <param name="folder">Takes the files.</param>
    /// <param name="repeats">How many readings in a row are of one pattern.</param>
    public ReadingRecorder(Rig rig, RunFolder folder, int repeats)
    {
        (_rig, _folder, _probe, _summary) = (rig, folder, new LinkProbe(rig), new ReadingSummary(repeats));
        _pilots = _probe.Pilots(rig.Settings.SymbolsPerBlock);
        FrequenciesHz = rig.Engine.ReadsPhase ? rig.Engine.FrequenciesHz ?? [rig.Settings.FrequencyHz ?? 0] : null;
        double samples = (double)(FrequenciesHz?.Count ?? 1) * rig.Settings.ReceiveAntennas * _pilots.Columns;
        BatchSize = (int)Math.Clamp(BatchSamples / samples, 16, LargestBatch);
        _files = new ReadingFiles(folder, FrequenciesHz, PowerUnit);
    }

    /// <summary>Those of a response; null for a meter.</summary>
    public IReadOnlyList<double>? FrequenciesHz { get; }

    public string PowerUnit => _probe.PowerUnit;

    public int BatchSize { get; }

    public int Count => _files.Count;

    private int Patterns => _summary.Patterns / Math.Max(1, _anglesDeg.Count);

    /// <summary>Moves on to the turntable's next stop. Every stop must get the same patterns.</summary>
    public void Turn(double angleDeg)
    {
        _rig.Engine.Turn(angleDeg);
        _anglesDeg.Add(angleDeg);
    }

    /// <summary>A reading under each pattern, with drift taken out where the bench plays references.</summary>
    public IEnumerable<Measured> Take(int count, Func<int, SurfacePattern> pattern)
    {
        int k = 0;
        string stage = _anglesDeg is [.., var angleDeg] ? FormattableString.Invariant($"Measuring at {angleDeg}°") : "Measuring";
        foreach (var batch in _rig.Engine.Stream(count, pattern, _pilots, stage, BatchSize))
        {
            foreach (var (i, reading) in _probe.Reviewed(batch).Readings.Index())
            {
                _lastDrift = batch.LogGains.Count > 0 ? batch.LogGains[i] : 0;
                yield return Add(pattern(k++), reading);
            }
        }

        if (_rig.Engine.Changes > 0)
        {
            _rig.Findings.Doubt(
                "The references show that the channel changed for good during the measurement, so early and late readings differ. "
                + "Keep the room still, and measure again; to record the change itself, set tracking.enabled=false.");
        }
    }

    /// <summary>A reading with no reference around it, on the scale of the last that had. A radio whose phase wanders cannot do without.</summary>
    public Measured TakeAsItComes(SurfacePattern pattern)
    {
        if (_rig.Engine.ReadsPhase && !_probe.HoldsPhase)
        {
            return Take(1, _ => pattern).Single();
        }

        var reading = _rig.Engine.Read(new Shot(pattern, _pilots));
        return Add(pattern, _lastDrift == 0 ? reading : reading.Scaled(Complex.Exp(-_lastDrift), 1));
    }

    /// <summary>Writes readings.npz and readings.csv.</summary>
    public void WriteFiles() => _files.Finish();

    /// <summary>Switches the transmitter off, and writes the files and the report.</summary>
    public MeasureResult Finish(RunRecord record, RadiationPattern? radiation = null)
    {
        _rig.Engine.Rest();
        WriteFiles();
        var result = new MeasureResult
        {
            Folder = _folder.Root,
            Surface = _rig.SurfaceIdentity,
            Radio = _rig.RadioIdentity,
            Trusted = _rig.Findings.Doubts.Count == 0,
            Patterns = Patterns,
            Angles = _anglesDeg.Count > 0 ? _anglesDeg.Count : null,
            Readings = Count,
            Frequencies = FrequenciesHz?.Count,
            Seconds = _summary.Seconds,
            PowerUnit = PowerUnit,
            MeanPowerDb = Decibels.FromPower(_summary.MeanPower),
            Strongest = Named(_summary.Strongest),
            Weakest = Named(_summary.Weakest),
            DriftSpanDb = _summary.DriftSpanDb,
            Warnings = _rig.Findings.Warnings,
            Doubts = _rig.Findings.Doubts,
        };
        if (Count > 0)
        {
            MeasureReport.Write(_folder, record, result, _summary, FrequenciesHz, radiation);
        }

        return result;
    }

    public void Dispose() => _files.Dispose();

    private PatternPower? Named((int Pattern, double Power, string Text) one) => Count == 0 ? null : new(
        (one.Pattern % Patterns) + 1, Decibels.FromPower(one.Power), one.Text, _anglesDeg.Count > 0 ? _anglesDeg[one.Pattern / Patterns] : null);

    private Measured Add(SurfacePattern pattern, Reading reading)
    {
        var response = _probe.Response(reading, _pilots);
        double powerDb = reading.PowerDbm ?? Decibels.FromPower(response!.Energy / reading.Frequencies);
        Complex? drift = _rig.Design.References is null ? null : _lastDrift;
        string text = PatternFiles.Format(pattern, _rig.Design.Surface);
        _files.Add(pattern.States, text, response, powerDb, reading.Seconds, drift, _anglesDeg.Count > 0 ? _anglesDeg[^1] : null);
        _summary.Add(text, powerDb, reading.Seconds, response, drift);
        return new(response, powerDb, reading.Seconds);
    }
}
