using System.Diagnostics;
using Testbed.Devices;

namespace Testbed.Tests.Devices;

/// <summary>The C firmware, built once with sanitizers, running behind a pseudo-terminal.</summary>
internal sealed class ReferenceFirmware : IDisposable
{
    private static readonly Lazy<string> Built = new(() => Path.Combine(Make("host"), "firmware"));

    // LeakSanitizer needs ptrace, which containers may refuse, and the firmware frees nothing anyway.
    private static readonly Dictionary<string, string?> Environment = new() { ["ASAN_OPTIONS"] = "detect_leaks=0" };
    private readonly Process _process;

    public ReferenceFirmware(string arguments, params string[] more)
    {
        _process = Tool.Start(Built.Value, [.. arguments.Split(' ', StringSplitOptions.RemoveEmptyEntries), .. more], environment: Environment);
        Port = _process.StandardOutput.ReadLine() ?? throw new InvalidOperationException(_process.StandardError.ReadToEnd());
    }

    public string Port { get; }

    /// <summary>Builds a target of the Makefile, and returns the folder with the result.</summary>
    public static string Make(string target)
    {
        string folder = Path.Combine(AppContext.BaseDirectory, "firmware");
        Tool.Run("make", ["-C", Repository.PathTo("firmware-protocol"), target, $"OUT={folder}"]).Expect(0);
        return folder;
    }

    /// <summary>All that a fresh firmware answers to these bytes. Any finding of a sanitizer throws.</summary>
    public static byte[] Feed(string arguments, byte[] input)
    {
        using var folder = new TempFolder();
        File.WriteAllBytes(folder.PathTo("in"), input);
        Tool.Run("sh", ["-c", $"exec \"$0\" --stdio {arguments} <in >out", Built.Value], folder.Root, Environment).Expect(0);
        return File.ReadAllBytes(folder.PathTo("out"));
    }

    public static List<NativeFrame> Frames(ReadOnlySpan<byte> bytes)
    {
        var (reader, frames) = (new NativeFrameReader(), new List<NativeFrame>());
        while (reader.Next(ref bytes) is { } frame)
        {
            frames.Add(frame);
        }

        return frames;
    }

    public void Signal(string name) => Tool.Run("sh", ["-c", $"kill -{name} {_process.Id}"]).Expect(0);

    public void Dispose()
    {
        if (!_process.HasExited)
        {
            Signal("TERM");
        }

        Tool.Finish(_process).Expect(0);
        _process.Dispose();
    }
}
