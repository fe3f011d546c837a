using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>Checks that a list of files, which a shell's * may have made, is one for each state and in their order.</summary>
internal static class StateFiles
{
    private static readonly string[] References =
    [
        "metal", "metallic", "plate", "pec", "copper", "aluminium", "aluminum", "mirror", "empty", "none", "nothing",
        "noris", "air", "background", "bg", "absorber", "ref", "reference", "baseline", "cal", "thru", "load",
    ];

    // These may also be the two states of a diode.
    private static readonly string[] Standards = ["open", "short"];

    /// <summary>The files without those that are named as references.</summary>
    public static List<string> Check(IReadOnlyList<string> given, ImportOptions options, ICollection<string> warnings)
    {
        List<string> files = [.. given];
        foreach (string reference in given.Where(file => AtomicFile.IsSameFile(options.Empty, file)
            || AtomicFile.IsSameFile(options.Metal, file)))
        {
            files.Remove(reference);
            warnings.Add($"{reference} is a reference, so it was left out of the states.");
        }

        if (files.Count < 2 || options.AsListed)
        {
            return files;
        }

        string[] odd = Odd(files), states = [.. files.Where(file => !odd.Contains(file))];
        string? order = states.Length > 2 ? TextOrder.Fault(states) : null;
        if (odd.Length > 0 || order is not null)
        {
            string strays = odd.Length == 0
                ? ""
                : $"{string.Join(", ", odd.Take(8))} {(odd.Length == 1 ? "does not look like a state" : "do not look like states")}. ";
            throw new BadInputException(
                $"{strays}The files {(order is null ? "" : $"{order}, and they ")}are taken as states in the order given.",
                "List the states alone and in their order, as in state{0..15}.s1p, and give references with --empty and --metal. If the list is right, add --as-listed.");
        }

        int[] steps = [.. TextOrder.Steps(files).Distinct()];
        if (steps is not [1] && (steps is not [-1] || TextOrder.IsSorted(files))
            && (steps.Contains(-1) || TextOrder.IsSorted(files)))
        {
            string list = string.Join(", ", files.Take(8).Select((file, state) => $"{state} is {Path.GetFileName(file)}"));
            warnings.Add($"The names do not show the order of the states, so check it: {list}{(files.Count > 8 ? " …" : ".")}");
        }

        return files;
    }

    // A name for a reference that not all share; or, where a shell sorted them, a name unlike the numbered majority.
    private static string[] Odd(List<string> files)
    {
        var words =
            files.ConvertAll(file => NameWords.Of(TextOrder.Stem(string.Join(' ', file.Split('/', '\\').TakeLast(2)))));
        string[] telling = [.. References.Concat(files.Count > 2 ? Standards : [])
            .Where(word => !words.TrueForAll(name => name.Contains(word)))];
        var usual = files.CountBy(TextOrder.Skeleton).MaxBy(kind => kind.Value);
        bool numbered = usual.Value >= 2 && 2 * usual.Value >= files.Count && TextOrder.IsSorted(files);
        return [.. files.Where((file, i) => words[i].Intersect(telling).Any()
            || (numbered && TextOrder.Skeleton(file) != usual.Key))];
    }
}
