namespace Testbed.Bench;

/// <summary>Fits a link to stored readings, with no device.</summary>
internal static class OfflineFit
{
    /// <param name="settings">The board and its calibration, where <paramref name="table"/> is null.</param>
    /// <param name="path">A folder of <c>measure</c>, an array file or a power log.</param>
    /// <param name="table">The coefficients of the states.</param>
    /// <param name="output">Where to write the fit, if anywhere.</param>
    /// <param name="job">The log and the cancellation.</param>
    /// <param name="names">Where an array file keeps the readings, if the user says.</param>
    public static FitResult Run(Settings settings, string path, StateTable? table, string? output, JobContext job, ReadingNames? names = null)
    {
        if (output is not null)
        {
            ArrayFile.CheckWritable(output);
            PatternFiles.CheckWritable(output, StoredReadings.FileOf(path));
        }

        var findings = new Findings(job.Logger);
        var (readings, points, frequenciesHz, _) = StoredReadings.Read(settings, path, table, findings, names);
        var log = LogFit.OverBand(readings, points, frequenciesHz, job.Cancellation);
        var result = FitResult.Of(log, readings, settings);
        result.Warnings.ToList().ForEach(findings.Warn);
        if (output is not null)
        {
            ArrayFile.Write(output, FitFile.Of(log.Fit, readings.Surface, points, frequenciesHz, result.Trusted));
        }

        return result with { File = output, Warnings = findings.Warnings };
    }
}
