using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>The check that every stored format starts with.</summary>
internal static class FormatVersions
{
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
