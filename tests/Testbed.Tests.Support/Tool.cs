using System.Diagnostics;
using System.Text.Json;

namespace Testbed.Tests.Support;

public sealed record ToolResult(int ExitCode, string Output, string Error)
{
    /// <summary>Standard output, which must be exactly one JSON value.</summary>
    public JsonElement Json => JsonElement.Parse(Output);

    public ToolResult Expect(int exitCode) => ExitCode == exitCode
        ? this
        : throw new InvalidOperationException($"Exit code {ExitCode}, not {exitCode}.\n{Output}\n{Error}");
}

/// <summary>Runs other programs.</summary>
public static class Tool
{
    // Debian's packages install for Debian's Python, which need not be the first on the PATH.
    public static string PythonPath => File.Exists("/usr/bin/python3") ? "/usr/bin/python3" : "python3";

    /// <summary>The built program; only projects that reference the host have it.</summary>
    public static string TestbedPath => Path.Combine(AppContext.BaseDirectory, "testbed.dll");

    /// <summary>Runs the <c>testbed</c> command in a folder.</summary>
    public static ToolResult Testbed(string folder, params string[] arguments) => Run("dotnet", [TestbedPath, .. arguments], folder);

    /// <summary>Runs a Python script given as text, which must succeed.</summary>
    public static ToolResult Python(string script, params string[] arguments) => Run(PythonPath, ["-c", script, .. arguments]).Expect(0);

    public static ToolResult Run(string program, IEnumerable<string> arguments, string? folder = null, IReadOnlyDictionary<string, string?>? environment = null, TimeSpan? limit = null)
    {
        using var process = Start(program, arguments, folder, environment);
        return Finish(process, limit);
    }

    /// <summary>Starts a program with its output redirected; a null in the environment removes that variable.</summary>
    public static Process Start(string program, IEnumerable<string> arguments, string? folder = null, IReadOnlyDictionary<string, string?>? environment = null)
    {
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true, WorkingDirectory = folder ?? "" };
        foreach (var (name, value) in environment ?? new Dictionary<string, string?>())
        {
            if (value is null)
            {
                start.Environment.Remove(name);
            }
            else
            {
                start.Environment[name] = value;
            }
        }

        return Process.Start(start)!;
    }

    /// <summary>Collects a started program's result, and kills it if it hangs.</summary>
    public static ToolResult Finish(Process process, TimeSpan? limit = null)
    {
        // Threads of their own, since parallel tests that block can starve the pool.
        Task<string> output = Task.Factory.StartNew(process.StandardOutput.ReadToEnd, TaskCreationOptions.LongRunning);
        Task<string> error = Task.Factory.StartNew(process.StandardError.ReadToEnd, TaskCreationOptions.LongRunning);
        if (!process.WaitForExit(limit ?? TimeSpan.FromMinutes(4)))
        {
            process.Kill(entireProcessTree: true);
            throw new TimeoutException($"{process.StartInfo.FileName} {string.Join(' ', process.StartInfo.ArgumentList)} hung.\n{error.Result}");
        }

        return new ToolResult(process.ExitCode, output.Result, error.Result);
    }
}
