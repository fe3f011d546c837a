namespace Testbed.Bench;

/// <summary>How a board fared in the native protocol's conformance suite.</summary>
internal sealed record ConformanceReport(string? Port, string Serial, string Firmware, int Rows, int Columns, int States, IReadOnlyList<ConformanceCheck> Checks, int Retries)
{
    public bool Conforms => Checks.All(check => check.Verdict != CheckVerdict.Failed);

    /// <summary>Checks the board on the port of the settings; without a port, an emulated one that has everything.</summary>
    public static ConformanceReport Of(Settings settings, JobContext job)
    {
        var rig = new NativeRig();
        var everything = new SurfaceInfo(8, 8, StateTable.Uniform(16)) { CanSwitchOff = true, GroupSize = 4, SensingChains = 2 };
        var context = new BoardPlan(settings.Surface with { Driver = rig.Name }, everything).Context(settings.Seed, job.Logger);
        try
        {
            using var link = rig.Connect(context);
            var (board, checks) = ConformanceSuite.Run(link, job.Cancellation);
            return new(settings.Surface.Port, board.Serial, board.Firmware, board.Rows, board.Columns, board.States, checks, link.Retries);
        }
        finally
        {
            context.Owned.ForEach(part => part.Dispose());
        }
    }
}
