namespace Testbed.Host;

internal sealed class ConformanceCommand : TestbedCommand
{
    public ConformanceCommand()
        : base("conformance", "Check a board's firmware against the native protocol. It latches random patterns and overwrites the stored schedule.")
    {
        Shorthand<string>("--port", "surface.port", "The board's port; without one, the emulator is checked.", "P");
        Shorthand<int>("--baud", "surface.baud", "The rate of the serial line.", "N");
    }

    protected override Outcome Execute(Invocation invocation)
    {
        var report = ConformanceReport.Of(invocation.Settings, invocation.Job);
        var outcome = Outcome.Of(report, console =>
        {
            console.WritePairs(
                ("Port", report.Port ?? "emulated"),
                ("Board", $"{report.Rows}×{report.Columns} elements, {report.States} states, serial {report.Serial}"),
                ("Firmware", report.Firmware),
                ("Retries", $"{report.Retries}"));
            console.WriteTable(["Check", "Verdict", "Detail"], report.Checks.Select(check => new[] { check.Name, check.Verdict.ToString().ToLowerInvariant(), check.Detail }));
        });
        return outcome with
        {
            Failure = ExitCode.DeviceFault,
            Problems = [.. report.Checks.Where(check => check.Verdict == CheckVerdict.Failed)
                .Select(check => $"The check '{check.Name}' failed: {check.Detail}. Compare the firmware with firmware-protocol/README.md.")],
        };
    }
}
