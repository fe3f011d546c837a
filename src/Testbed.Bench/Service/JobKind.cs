using System.Text.Json.Nodes;
using Testbed.Storage;

namespace Testbed.Bench;

/// <summary>One kind of work that the service queues. Each calls the code of its command.</summary>
internal abstract class JobKind
{
    public static IReadOnlyList<JobKind> All { get; } = [new RunJob(), new CalibrationJob(), new OptimizationJob(), new SweepJob()];

    public abstract string Name { get; }

    /// <summary>The form of a request, for the API's description.</summary>
    public virtual Type RequestType => typeof(Settings);

    /// <summary>Refuses a request that is not allowed or cannot work, without touching a device; returns the job's name.</summary>
    public abstract string Check(JsonObject request, RequestPolicy policy);

    /// <summary>Does the job, carrying on from what its folder holds; returns whether the result can be trusted.</summary>
    public abstract bool Run(JsonObject request, RequestPolicy policy, RunFolder folder, JobContext job);

    /// <summary>Refuses an experiment that its receiver cannot identify. A large one, or one on a real board, is judged when its turn comes.</summary>
    protected static Settings Workable(Settings settings)
    {
        if (SurfaceRig.IsEmulated(settings.Surface) && RequestPolicy.IsQuickToJudge(settings))
        {
            var design = new ExperimentDesign(settings);
            design.Require(design.DrawSymbols(settings.Seed));
        }

        return settings;
    }

    protected static string NameOf(Settings settings) => settings.Name.Length > 0 ? settings.Name : settings.Model;
}
