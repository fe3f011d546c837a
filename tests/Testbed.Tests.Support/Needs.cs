using System.Collections.Concurrent;
using System.ComponentModel;
using Xunit;

namespace Testbed.Tests.Support;

/// <summary>
/// What a test needs beyond the .NET SDK: <c>linux</c>, <c>root</c>, <c>shared</c>, <c>python:MODULE</c>, <c>tool:PROGRAM</c>,
/// <c>file:PATH</c> or <c>env:VARIABLE</c>. Without it the test skips, except under <c>.ci/run</c>, where it runs and fails.
/// </summary>
public static class Needs
{
    private static readonly ConcurrentDictionary<string, bool> Known = new();

    public static string? SkipReason(string[] needs) =>
        Environment.GetEnvironmentVariable("TESTBED_REQUIRE_ALL") != "1" && Array.Find(needs, need => !Known.GetOrAdd(need, IsMet)) is { } missing
            ? $"Needs {missing}; .ci/run provides it."
            : null;

    private static bool IsMet(string need) => need.Split(':', 2) switch
    {
        ["linux"] => OperatingSystem.IsLinux(),
        ["root"] => Environment.IsPrivilegedProcess,
        ["shared"] => Directory.Exists(Repository.SharedData),
        ["env", var name] => !string.IsNullOrEmpty(Environment.GetEnvironmentVariable(name)),
        ["tool", var name] => (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator).Any(folder => File.Exists(Path.Combine(folder, name))),
        ["file", var path] => Path.Exists(path),
        ["python", var module] => HasModule(module),
        _ => throw new ArgumentException($"Unknown need '{need}'.", nameof(need)),
    };

    private static bool HasModule(string module)
    {
        try
        {
            return Tool.Run(Tool.PythonPath, ["-c", "import importlib.util, sys; sys.exit(not getattr(importlib.util.find_spec(sys.argv[1]), 'origin', None))", module]).ExitCode == 0;
        }
        catch (Win32Exception)
        {
            return false;
        }
    }
}

/// <summary>A fact with <see cref="Needs"/>.</summary>
public sealed class NeedsFactAttribute : FactAttribute
{
    public NeedsFactAttribute(params string[] needs) => Skip = Needs.SkipReason(needs);
}

/// <summary>A theory with <see cref="Needs"/>.</summary>
public sealed class NeedsTheoryAttribute : TheoryAttribute
{
    public NeedsTheoryAttribute(params string[] needs) => Skip = Needs.SkipReason(needs);
}
