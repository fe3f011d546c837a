namespace Testbed.Tests.Storage;

internal static class Octave
{
    /// <summary>Runs a script in a folder, and returns what it printed.</summary>
    public static string Run(TempFolder folder, string script) =>
        Tool.Run("octave-cli", ["--norc", "--quiet", "--no-history", "--eval", script], folder.Root).Expect(0).Output;
}
