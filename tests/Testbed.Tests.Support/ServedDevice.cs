using System.Diagnostics;

namespace Testbed.Tests.Support;

/// <summary>A running <c>testbed emulate</c>.</summary>
public sealed class ServedDevice : IDisposable
{
    public ServedDevice(string driver, params string[] arguments)
    {
        Process = Tool.Start("dotnet", [Tool.TestbedPath, "emulate", "--driver", driver, .. arguments], Path.GetTempPath());
        Address = Process.StandardOutput.ReadLine() ?? throw new InvalidOperationException(Process.StandardError.ReadToEnd());
    }

    public Process Process { get; }

    public string Address { get; }

    public void Dispose()
    {
        Process.Kill();
        Process.WaitForExit();
        Process.Dispose();
    }
}
