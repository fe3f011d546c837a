namespace Testbed.Bench;

/// <summary>An option of a command that stands for <c>--set key=value</c>; without the name of a value, it is a switch.</summary>
internal sealed record Flag(string Name, string Key, string Description, string? Value = null)
{
    public static Flag Seed { get; } = new("--seed", "seed", "The seed of the symbols, of random patterns and of everything simulated.", "N");

    public static Flag Frequency { get; } = new("--frequency", "radio.frequencyHz", "The carrier frequency, in hertz.", "HZ");
}

/// <summary>A procedure's entry in the catalogue, which gives it both its command and its job.</summary>
internal abstract class ProcedureKind : JobKind
{
    public abstract string Command { get; }

    public abstract string Description { get; }

    public virtual IReadOnlyList<Flag> Flags => [Flag.Seed];

    /// <summary>The procedure and the settings of the job that a folder holds.</summary>
    public static (ProcedureKind Kind, Settings Settings) Of(RunFolder folder)
    {
        var record = Catalogue.All<ProcedureKind>().Select(kind => kind.OldRecord(folder)).FirstOrDefault(old => old is not null) ?? folder.ReadRecord();
        var settings = SettingsLayers.Of(folder, record);

        // A board that was known by its answers carries on with the driver that it got.
        bool recognised = Catalogue.All<BoardRig>().Any(rig => rig.Name == record.Surface.Driver) && settings.Surface.Driver == new SurfaceSettings().Driver;
        settings = recognised ? settings with { Surface = settings.Surface with { Driver = record.Surface.Driver } } : settings;
        return (Catalogue.Find<ProcedureKind>(record.Kind, "kind of job"), settings);
    }

    /// <summary>Runs on made-up numbers the code that the job needs last, which loads it. It touches no device and no file.</summary>
    public virtual void Rehearse() => ReportPage.Rehearse();

    /// <summary>Starts in <paramref name="folder"/>, or in a new one under the settings' run folder.</summary>
    public abstract IJobResult Start(Settings settings, RunFolder? folder, JobContext job);

    /// <summary>Carries on from the last whole reading, with settings that leave the shots as they were.</summary>
    public abstract IJobResult Resume(Settings settings, RunFolder folder, JobContext job);

    // A resumed job takes the ports and limits that the bench has now, not those that it stored.
    public override bool Run(JsonObject request, RequestPolicy policy, RunFolder folder, JobContext job)
    {
        var settings = Admit(request, policy);
        job = job with { AdmitBoard = board => policy.RequireSize(settings, board.Elements) };
        if (!File.Exists(folder.Record) && OldRecord(folder) is null)
        {
            return Start(settings, folder, job).Doubts.Count == 0;
        }

        return Resume(settings with { Schedule = settings.Schedule with { Revision = Of(folder).Settings.Schedule.Revision } }, folder, job).Doubts.Count == 0;
    }

    /// <summary>The record of a folder of format version 1 that has no run.json, if it is this procedure's.</summary>
    protected virtual RunRecord? OldRecord(RunFolder folder) => null;
}

/// <summary>The entry of a procedure that measures into a folder.</summary>
internal abstract class ProcedureKind<TResult> : ProcedureKind
    where TResult : class, IJobResult
{
    public override TResult Start(Settings settings, RunFolder? folder, JobContext job) => Create(ExperimentDesign.Resolve(settings)).Start(folder, job);

    public override TResult Resume(Settings settings, RunFolder folder, JobContext job) => Create(ExperimentDesign.Resolve(settings)).Resume(folder, job);

    protected abstract Procedure<TResult> Create(Settings settings);
}
