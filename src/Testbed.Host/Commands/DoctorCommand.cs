using System.CommandLine;
using Testbed.Bench;

namespace Testbed.Host;

internal sealed class DoctorCommand : TestbedCommand
{
    private readonly Argument<string?> _experiment = CommonOptions.Experiment();

    public DoctorCommand()
        : base("doctor", "Check the ports, permissions, board, radio, link and calibration, and say what to do about each failure.") => Add(_experiment);

    protected override Settings Layer(Settings bench, ParseResult arguments) => bench.WithExperiment(arguments.GetValue(_experiment));

    protected override Outcome Execute(Invocation invocation)
    {
        var report = BenchDoctor.Run(invocation.Settings, invocation.Job);
        return Outcome.Of(report, console => console.WritePairs(report.Checks.SelectMany(Lines))) with
        {
            Problems = [.. report.Checks.Where(check => check.Status == CheckStatus.Failed).Select(check => $"{check.Name}: {check.Finding} {check.Cure}")],
            Failure = report.DeviceFault ? ExitCode.DeviceFault : ExitCode.BadInput,
        };
    }

    private static IEnumerable<(string, string?)> Lines(DoctorCheck check) =>
        [($"{(check.Status == CheckStatus.Failed ? "FAILED" : check.Status.ToString().ToLowerInvariant()),-8} {check.Name}", check.Finding), ("", check.Cure)];
}
