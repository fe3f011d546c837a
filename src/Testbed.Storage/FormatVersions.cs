using System.Globalization;
using System.Text.Json.Nodes;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>The check that every stored format starts with.</summary>
internal static class FormatVersions
{
    /// <summary>Checked before the keys are, so that a later format is not reported as misspelt.</summary>
    public static void Require(string path, JsonObject json, int newest) =>
        Require(path, int.TryParse(json["formatVersion"]?.ToString(), CultureInfo.InvariantCulture, out int version) ? version : 0, newest);

    public static void Require(string path, int found, int newest)
    {
        if (found < 1 || found > newest)
        {
            throw new BadInputException(
                $"{path} has format version {found}, and this program reads up to version {newest}.",
                "Open it with the release of Testbed that wrote it, or a later one.");
        }
    }
}
