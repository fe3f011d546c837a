namespace Testbed.Bench;

internal sealed class DoctorJob : ProcedureKind
{
    public override string Name => "checkup";

    public override string Command => "doctor";

    public override string Description => "Check the ports, permissions, board, radio, link and calibration, and say what to do about each failure.";

    // It must also work where no folder can be written, so it writes one only when it is given one.
    public override DoctorReport Start(Settings settings, RunFolder? folder, JobContext job)
    {
        folder?.RequireUnused();
        return Resume(settings, folder, job);
    }

    public override DoctorReport Resume(Settings settings, RunFolder? folder, JobContext job)
    {
        var report = BenchDoctor.Run(new Workbench(settings), job);
        if (folder is not null)
        {
            report.Write(folder);
        }

        return report;
    }
}
