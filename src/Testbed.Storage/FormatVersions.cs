using System.Text.Json.Nodes;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>The check that every stored format starts with.</summary>
internal static class FormatVersions
{
    private const string Key = "formatVersion";

    /// <summary>Checked before the keys are, so that a later format is not reported as misspelt.</summary>
    public static void Require(string path, JsonObject json, int newest, string cure = "Give a file that Testbed wrote.")
    {
        var version = json.FirstOrDefault(entry => entry.Key.Equals(Key, StringComparison.OrdinalIgnoreCase)).Value
            ?? throw new BadInputException($"{path} is not the kind of file expected here: it has no {Key}.", cure);
        Require(path, JsonBinder.Bind<Versioned>(new JsonObject { [Key] = version.DeepClone() }, path).FormatVersion, newest);
    }

    /// <summary>Arrays without a version are a lab's own.</summary>
    public static void Require(string path, ArraySet arrays, int newest) =>
        Require(path, arrays.Find(Key) is { Data: [var found, ..] } ? (int)found.Real : newest, newest);

    public static void Require(string path, int found, int newest)
    {
        if (found < 1 || found > newest)
        {
            throw new BadInputException(
                $"{path} has format version {found}, and this program reads up to version {newest}.",
                "Open it with the release of Testbed that wrote it, or a later one.");
        }
    }

    private sealed record Versioned(int FormatVersion);
}
