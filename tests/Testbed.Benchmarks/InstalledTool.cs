using Testbed.Tests.Support;

namespace Testbed.Benchmarks;

/// <summary>The tool as users have it: packed, installed, and so compiled ahead of time. $TESTBED may name one, which saves the packing.</summary>
internal static class InstalledTool
{
    private static readonly Lazy<string> Installed = new(() =>
    {
        var folder = new TempFolder();
        AppDomain.CurrentDomain.ProcessExit += (_, _) => folder.Dispose();
        Tool.Run("dotnet", ["pack", Repository.PathTo("src", "Testbed.Host"), "-o", "packages", "--disable-build-servers"], folder.Root, limit: TimeSpan.FromMinutes(15)).Expect(0);
        Tool.Run("dotnet", ["tool", "install", "Testbed", "--source", "packages", "--tool-path", "tool"], folder.Root).Expect(0);
        return folder.PathTo("tool", "testbed");
    });

    public static string Path => Environment.GetEnvironmentVariable("TESTBED") ?? Installed.Value;
}
