namespace Testbed.Procedures;

internal enum CheckStatus
{
    Ok,
    Warning,
    Failed,
    Skipped,
}

/// <summary>One check: what was found and, unless all is well, what to do.</summary>
internal sealed record DoctorCheck(string Name, CheckStatus Status, string Finding, string? Cure = null);

/// <summary>The JSON that <c>doctor</c> prints.</summary>
/// <param name="Healthy">Whether no check failed.</param>
/// <param name="DeviceFault">Whether a device is at fault, and not only a setting or a file.</param>
/// <param name="Checks">In the order of the signal's way.</param>
internal sealed record DoctorReport(bool Healthy, bool DeviceFault, IReadOnlyList<DoctorCheck> Checks) : IJobResult
{
    /// <summary>How long a meter went on showing the last pattern; null where that was not measured.</summary>
    public double? LagMs { get; init; }

    /// <summary>The same in lines of a stream, beyond the one under way.</summary>
    public int? LagReadings { get; init; }

    IReadOnlyList<string> IJobResult.Doubts =>
        [.. Checks.Where(check => check.Status == CheckStatus.Failed).Select(check => $"{check.Name}: {check.Finding} {check.Cure}")];

    ExitCode IJobResult.Failure => DeviceFault ? ExitCode.DeviceFault : ExitCode.BadInput;

    public IEnumerable<(string Name, string? Value)> Summary() => Checks.SelectMany(check => ((string, string?)[])
        [($"{(check.Status == CheckStatus.Failed ? "FAILED" : JsonShape.EnumName(check.Status)),-8} {check.Name}", check.Finding), ("", check.Cure)]);

    public void Write(RunFolder folder)
    {
        var page = new ReportPage("Check of the bench");
        page.Verdict("No check failed.", ((IJobResult)this).Doubts, []);
        page.Pairs(Summary());
        page.Write(folder);
        AtomicFile.WriteText(folder.Result, JsonOutput.ToText(this));
    }
}
