namespace Testbed.Host;

internal sealed class SurfaceInfoCommand() : BoardCommand("info", "Say what the board is and what it holds, and change nothing.")
{
    private const int LongestShownPattern = 300;

    protected override Outcome Execute(Invocation invocation)
    {
        using var rig = Open(invocation);
        var info = rig.Info;
        var report = new Report(
            info.Driver,
            PortsOf(rig),
            rig.Emulated is not null,
            info.Serial,
            info.Firmware,
            info.Rows,
            info.Columns,
            info.Elements,
            info.Table.States,
            info.CanSwitchOff,
            info.GroupSize,
            info.SensingChains,
            rig.Surface.Find<ISupply>()?.ReadSupplyVolts(invocation.Job.Cancellation),
            HeldPattern(rig, invocation.Job.Cancellation));
        return Outcome.Of(report, console => console.WritePairs(
            ("Driver", report.Driver),
            ("Port", report.Port),
            ("Serial", info.Serial.Length > 0 ? info.Serial : null),
            ("Firmware", info.Firmware.Length > 0 ? info.Firmware : null),
            ("Elements", $"{info.Elements} ({info.Rows} rows, {info.Columns} columns)"),
            ("States", $"{report.States}{(info.CanSwitchOff ? ", and off" : "")}"),
            ("Group size", info.GroupSize > 1 ? $"{info.GroupSize}" : null),
            ("Sensing chains", info.SensingChains > 0 ? $"{info.SensingChains}" : null),
            ("Supply", report.SupplyVolts is { } volts ? $"{volts:0.00} V" : null),
            ("Pattern", report.Pattern is { Length: > LongestShownPattern } whole ? $"{whole[..LongestShownPattern]}... (--json has it all)" : report.Pattern)));
    }

    private static string? HeldPattern(SurfaceRig rig, CancellationToken cancellation)
    {
        try
        {
            return rig.Surface.Find<IReadBack>() is { } board ? PatternFiles.Format(board.ReadPattern(cancellation), rig.Info, rig.Layout) : null;
        }
        catch (BlockLostException)
        {
            // The boards hold a pattern that the grouping cannot express.
            return null;
        }
    }

    private sealed record Report(
        string Driver,
        string Port,
        bool Emulated,
        string Serial,
        string Firmware,
        int Rows,
        int Columns,
        int Elements,
        int States,
        bool CanSwitchOff,
        int GroupSize,
        int SensingChains,
        double? SupplyVolts,
        string? Pattern);
}
