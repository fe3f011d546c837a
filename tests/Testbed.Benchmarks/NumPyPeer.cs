using System.Runtime.InteropServices;
using System.Text.Json;
using Testbed.Numerics;
using Testbed.Tests.Support;

namespace Testbed.Benchmarks;

/// <summary>A peer's median time for one decode, its estimate, and the OpenBLAS kernel that it ran on.</summary>
internal sealed record PeerResult(TimeSpan Median, ArraySet Estimate, string Kernel);

/// <summary>Runs a receiver written in NumPy, from <c>peers/</c>, on one thread. See <c>peers/common.py</c>.</summary>
internal static class NumPyPeer
{
    /// <summary>Times a peer on each OpenBLAS kernel that suits this processor, and returns the fastest.</summary>
    /// <param name="script">The file name in <c>peers/</c>.</param>
    /// <param name="blocks">The block file.</param>
    /// <param name="arguments">Passed on to the peer's <c>prepare</c>.</param>
    public static PeerResult Run(string script, ArraySet blocks, params string[] arguments)
    {
        using var folder = new TempFolder();
        foreach (string name in blocks.Names)
        {
            using var file = File.Create(folder.PathTo($"{name}.in"));
            file.Write(MemoryMarshal.AsBytes(blocks[name].Data.AsSpan()));
        }

        folder.Write("shapes.json", JsonSerializer.Serialize(blocks.Names.ToDictionary(name => name, name => blocks[name].Shape)));
        return Kernels().Select(kernel => Run(script, folder, kernel, arguments)).MinBy(result => result.Median)!;
    }

    // OpenBLAS falls back to a slow kernel on a processor newer than itself, so the candidates are named.
    private static string?[] Kernels() =>
        System.Runtime.Intrinsics.X86.Avx512F.IsSupported ? ["SkylakeX", "Haswell"] : System.Runtime.Intrinsics.X86.Avx2.IsSupported ? ["Haswell"] : [null];

    private static PeerResult Run(string script, TempFolder folder, string? kernel, string[] arguments)
    {
        var environment = new Dictionary<string, string?>
        {
            ["OPENBLAS_CORETYPE"] = kernel,
            ["OPENBLAS_L2_SIZE"] = null,
            ["OPENBLAS_NUM_THREADS"] = "1",
            ["OMP_NUM_THREADS"] = "1",

            // Left alone, glibc hands large temporaries back to the system, and the peer pays for fresh pages each call.
            ["MALLOC_MMAP_THRESHOLD_"] = $"{32 << 20}",
            ["MALLOC_TRIM_THRESHOLD_"] = $"{1 << 30}",
            ["PYTHONDONTWRITEBYTECODE"] = "1",
        };
        var answer = Tool.Run(Tool.PythonPath, [Repository.PathTo("tests", "Testbed.Benchmarks", "peers", script), folder.Root, .. arguments], environment: environment).Expect(0).Json;
        var estimate = new ArraySet();
        foreach (var array in answer.GetProperty("shapes").EnumerateObject())
        {
            Complex[] values = MemoryMarshal.Cast<byte, Complex>(File.ReadAllBytes(folder.PathTo($"{array.Name}.out"))).ToArray();
            estimate[array.Name] = new ComplexArray(values, array.Value.Deserialize<int[]>()!);
        }

        return new(TimeSpan.FromSeconds(answer.GetProperty("seconds").GetDouble()), estimate, kernel ?? "detected");
    }
}
