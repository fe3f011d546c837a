namespace Testbed.Bench;

/// <summary>One kind of work that the service queues, under POST /api/NAMEs.</summary>
internal abstract class JobKind : IEntry
{
    public static IEnumerable<JobKind> All => Catalogue.All<JobKind>();

    public abstract string Name { get; }

    /// <summary>The form of a request, for the API's description.</summary>
    public virtual Type RequestType => typeof(Settings);

    public static JobKind Named(string name) => Catalogue.Find<JobKind>(name, "kind of job");

    /// <summary>The settings of a request; refuses one that is not allowed.</summary>
    public virtual Settings Admit(JsonObject request, RequestPolicy policy) => policy.Admit(request);

    /// <summary>Also refuses a request that cannot work, without touching a device; returns the job's name.</summary>
    public virtual string Check(JsonObject request, RequestPolicy policy) => NameOf(Admit(request, policy));

    /// <summary>Does the job, carrying on from what its folder holds; returns whether the result can be trusted.</summary>
    public abstract bool Run(JsonObject request, RequestPolicy policy, RunFolder folder, JobContext job);

    protected static string NameOf(Settings settings) => settings.Name.Length > 0 ? settings.Name : settings.Model;
}
