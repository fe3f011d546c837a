using System.Runtime.InteropServices;
using System.Text;

namespace Testbed.Tests.Support;

/// <summary>The SoapySDR module of loopback.cpp, built once. Its air is shared, so a process opens one such radio at a time.</summary>
public static unsafe class SoapyLoopback
{
    /// <summary>What a test needs for it.</summary>
    public const string Headers = "file:/usr/include/SoapySDR", Compiler = "tool:g++";

    private static readonly Lazy<string> Built = new(() =>
    {
        string source = Repository.PathTo("tests", "Testbed.Tests.Support", "loopback.cpp"), module = Path.Combine(AppContext.BaseDirectory, "loopback.so");
        if (File.GetLastWriteTimeUtc(module) < File.GetLastWriteTimeUtc(source))
        {
            Tool.Run("g++", ["-std=c++17", "-O1", "-fcx-limited-range", "-shared", "-fPIC", source, "-lSoapySDR", "-o", module]).Expect(0);
        }

        return module;
    });

    public static string Module => Built.Value;

    /// <summary>The settings that open it and load no other module.</summary>
    public static string[] Settings(string arguments = "") =>
        ["radio.driver=soapy", "radio.frequencyHz=2.4e9", $"radio.soapy.module={Module}", $"radio.soapy.device=driver=loopback,{arguments}"];

    /// <summary>Sets the channel, row by row, of the radio that this process has open: now, or some time after the last.</summary>
    public static void Latch(Complex[] channel, int rows, TimeSpan later = default)
    {
        fixed (Complex* first = channel)
        {
            ((delegate* unmanaged<Complex*, int, int, double, void>)Export("loopback_latch"))(first, rows, channel.Length / rows, later.TotalMicroseconds);
        }
    }

    public static int Count(string what)
    {
        fixed (byte* name = Encoding.ASCII.GetBytes($"{what}\0"))
        {
            return ((delegate* unmanaged<byte*, int>)Export("loopback_count"))(name);
        }
    }

    private static nint Export(string name) => NativeLibrary.GetExport(NativeLibrary.Load(Module), name);
}
