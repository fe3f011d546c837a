namespace Testbed.Bench;

internal sealed class SweepJob : JobKind
{
    public override string Name => "sweep";

    public override bool Run(JsonObject request, RequestPolicy policy, RunFolder folder, JobContext job)
    {
        var settings = Admit(request, policy);
        var points = SweepPoint.All(settings, policy.Folder);
        void AdmitBoard(SurfaceInfo board) => points.Where(point => !SurfaceRig.IsEmulated(point.Settings.Surface)).ToList().ForEach(point => policy.RequireSize(point.Settings, board.Elements));
        SweepRun.Run(settings, policy.Folder, (0, 1), folder, job with { AdmitBoard = AdmitBoard });
        return true;
    }

    // Cases and varied values are settings too, so each point passes the policy.
    public override Settings Admit(JsonObject request, RequestPolicy policy)
    {
        var settings = policy.Admit(request);
        var points = SweepPoint.All(settings, policy.Folder, policy.Admit);
        RequestPolicy.Limit("trials", (double)points.Count * settings.Sweep.Trials, policy.Bench.Service.MaxTrials, "maxTrials");
        SweepRun.OnBench(settings, points);
        return settings with { Sweep = settings.Sweep with { Threads = Math.Min(settings.Sweep.Threads ?? int.MaxValue, policy.Bench.Sweep.Threads ?? Environment.ProcessorCount) } };
    }
}
