using System.ComponentModel;
using System.Diagnostics;

namespace Testbed.Bench;

/// <summary>A sweep as a Slurm job array, and a merge that waits for all of it.</summary>
/// <param name="Folder">Holds the scripts and the shards, and at the end the results.</param>
/// <param name="Shards">The size of the array.</param>
/// <param name="ArrayJob">Slurm's id of the array; null when nothing was submitted.</param>
/// <param name="MergeJob">Slurm's id of the merge.</param>
internal sealed record SlurmSubmission(string Folder, int Shards, string? ArrayJob, string? MergeJob)
{
    private const string ArrayScript = "shard.sbatch", MergeScript = "merge.sbatch";

    /// <summary>Writes the scripts. Nothing that a user named stands in them but paths, and those are quoted.</summary>
    /// <param name="settings">The experiment.</param>
    /// <param name="baseFolder">Where relative paths in cases and varied values start from.</param>
    /// <param name="shards">The size of the array.</param>
    /// <param name="folder">A folder that every node sees.</param>
    /// <param name="program">The words that start this program.</param>
    public static SlurmSubmission Prepare(Settings settings, string baseFolder, int shards, RunFolder folder, IEnumerable<string> program)
    {
        if (shards < 1 || shards > settings.Sweep.Trials)
        {
            throw new BadInputException($"{settings.Sweep.Trials} trials cannot be split into {shards} shards.", "Give --slurm a number from 1 to the number of trials.");
        }

        var points = SweepPoint.All(settings, baseFolder);
        if (points.Any(point => !SurfaceRig.IsEmulated(point.Settings.Surface) || !RadioDriver.TraitsOf(point.Settings).Simulated))
        {
            throw new BadInputException("The settings name real devices, which the nodes of a cluster cannot share.", "Add --set surface.port=null --set radio.driver=simulated.");
        }

        if (SweepState.IsIn(folder))
        {
            throw new BadInputException($"{folder.Root} already holds a sweep.", "Choose another --out; a sweep is never overwritten.");
        }

        // Each shard starts as an empty checkpoint, which its task resumes; so a requeued task carries on too.
        using var claim = SweepRun.Claim(folder);
        for (int shard = 0; shard < shards; shard++)
        {
            var own = new RunFolder(Path.Combine(folder.File("shards"), $"{shard}"));
            own.Create();
            SweepRun.Open(own, settings, baseFolder, points, (shard, shards));
        }

        string start = $"cd {Quote(folder.Root)} || exit 2\nexec {string.Join(' ', program.Select(Quote))}";
        AtomicFile.WriteText(folder.File(ArrayScript), $"#!/bin/sh\n#SBATCH --job-name=testbed-sweep\n#SBATCH --array=0-{shards - 1}\n{start} resume \"shards/$SLURM_ARRAY_TASK_ID\" --set \"sweep.threads=${{SLURM_CPUS_PER_TASK:-1}}\"\n");
        AtomicFile.WriteText(folder.File(MergeScript), $"#!/bin/sh\n#SBATCH --job-name=testbed-merge\n{start} merge shards/*/ --out .\n");
        return new SlurmSubmission(folder.Root, shards, null, null);
    }

    public SlurmSubmission Submit(IReadOnlyList<string> options)
    {
        // Slurm expands % in the whole path of a log, the folder's part too.
        string logs = $"--output={Folder.Replace("%", "%%", StringComparison.Ordinal)}";
        string array = Sbatch([$"{logs}/shards/%a.out", .. options, ArrayScript]);
        return this with { ArrayJob = array, MergeJob = Sbatch([$"{logs}/merge.out", .. options, $"--dependency=afterok:{array}", "--kill-on-invalid-dep=yes", MergeScript]) };
    }

    private static string Quote(string word) => $"'{word.Replace("'", "'\\''", StringComparison.Ordinal)}'";

    private string Sbatch(string[] arguments)
    {
        try
        {
            using var sbatch = Process.Start(new ProcessStartInfo("sbatch", ["--parsable", .. arguments]) { WorkingDirectory = Folder, RedirectStandardOutput = true, RedirectStandardError = true })!;
            var errors = sbatch.StandardError.ReadToEndAsync();
            string answer = sbatch.StandardOutput.ReadToEnd();
            sbatch.WaitForExit();
            return sbatch.ExitCode == 0
                ? answer.Trim().Split(';')[0]
                : throw new BadInputException($"sbatch refused {arguments[^1]}: {errors.Result.Trim()}", $"Check sweep.slurmOptions, and run the command again; the scripts are in {Folder}.");
        }
        catch (Win32Exception e)
        {
            throw new BadInputException("There is no sbatch on this machine.", $"Run the command on the cluster's login node, or submit the scripts in {Folder} yourself.", e);
        }
    }
}
