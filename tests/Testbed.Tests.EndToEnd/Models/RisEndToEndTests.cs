namespace Testbed.Tests.EndToEnd;

public class RisEndToEndTests
{
    // A capture in NumPy's own terms: the DFT design, or random phases where K < L·N.
    private const string WriteBlocks = """
        import sys, numpy as np
        rng = np.random.default_rng(1)
        def normal(*shape): return rng.normal(size=(*shape, 2)) @ [1, 1j]
        M, N, L, T = 5, int(sys.argv[2]), 3, 6
        K = int(sys.argv[3])
        F = np.exp(2j * np.pi * np.outer(np.arange(K), np.arange(K)) / K)
        S, W = (F[:, :N], F[:, :L * N:N]) if K >= L * N else (np.exp(1j * np.angle(normal(K, N))), np.exp(1j * np.angle(normal(K, L))))
        H, G, X = normal(M, N), normal(N, L), np.vstack([np.ones(L), normal(T - 1, L)])
        np.savez(sys.argv[1], Y=np.einsum("mn,kn,nl,kl,tl->mtk", H, S, G, W, X, optimize=True), S=S, W=W, truth=H[:, :, None] * G)
        """;

    private const string Compare = """
        import sys, numpy as np
        truth, found = np.load(sys.argv[1])["truth"], np.load(sys.argv[2])
        print(max(np.linalg.norm(c - truth) / np.linalg.norm(truth) for c in (found["cascaded"], found["H"][:, :, None] * found["G"])))
        """;

    [NeedsTheory("python:numpy")]
    [InlineData("DOTNET_EnableAVX512", 21, 64)]
    [InlineData("DOTNET_EnableAVX", 31, 96)]
    [InlineData("DOTNET_EnableHWIntrinsic", 11, 34)]
    [InlineData("DOTNET_EnableAVX512", 11, 25)]
    [InlineData("DOTNET_EnableAVX512", 384, 1152)]
    [InlineData("DOTNET_EnableHWIntrinsic", 384, 1152)]
    public void A_NumPy_capture_decodes_exactly_on_narrower_vectors(string instructions, int elements, int blocks)
    {
        using var folder = new TempFolder();
        string input = folder.PathTo("blocks.npz"), output = folder.PathTo("estimate.npz");
        Tool.Python(WriteBlocks, input, $"{elements}", $"{blocks}");
        Tool.Run("dotnet", [Tool.TestbedPath, "decode", input, "--model", "ris", "--out", output], folder.Root, new Dictionary<string, string?> { [instructions] = "0" }).Expect(0);
        Assert.InRange(Tool.Python(Compare, input, output).Json.GetDouble(), 0, 1e-10);
    }
}
