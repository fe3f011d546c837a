namespace Testbed.Bench;

internal sealed class CodebookJob : ProcedureKind<CodebookResult>
{
    public override string Name => "codebook";

    public override string Command => "codebook";

    public override string Description => "Make steering and focusing patterns from geometry, and sweep them.";

    public override IReadOnlyList<Flag> Flags =>
    [
        new("--azimuth", "codebook.azimuth", "The beams' azimuths in degrees: a list, or first:step:last; by default -60:5:60.", "LIST"),
        new("--elevation", "codebook.elevation", "The beams' elevations in degrees; by default 0.", "LIST"),
        new("--distance", "codebook.distance", "The distances to focus at, in metres; by default the far field.", "LIST"),
        new("--source-azimuth", "codebook.sourceAzimuthDeg", "The transmitter's azimuth in degrees.", "DEG"),
        new("--source-elevation", "codebook.sourceElevationDeg", "The transmitter's elevation in degrees.", "DEG"),
        new("--source-distance", "codebook.sourceDistanceM", "The transmitter's distance in metres; by default the far field.", "M"),
        Flag.Frequency,
        Flag.Seed,
    ];

    /// <summary>The codebook of the surface that the settings describe, without touching a device.</summary>
    public static CodebookResult Design(Settings settings, JobContext job)
    {
        var calibration = CalibrationLoader.Load(settings with { StaticPath = true }, ExperimentDesign.Described(settings));
        var findings = new Findings(job.Logger);
        calibration.Warnings.ToList().ForEach(findings.Warn);
        return new Codebook(settings, settings.Codebook, calibration.Surface, job.Cancellation).Write(settings.Codebook.File) with { Warnings = findings.Warnings };
    }

    public override Settings Admit(JsonObject request, RequestPolicy policy)
    {
        var settings = policy.Admit(request);
        policy.RequireReadings(settings, Codebook.CountOf(settings.Codebook), settings.SymbolsPerBlock);
        return settings.Codebook.File is null ? settings : throw new BadInputException("A request may not set codebook.file.", "The job's folder gets codebook.npz.");
    }

    protected override Procedure<CodebookResult> Create(Settings settings) => new BeamSweepProcedure(new Workbench(settings), settings.Codebook);
}
