using System.Text.Json;

namespace Testbed.Tests.EndToEnd;

public sealed class LoopCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [NeedsFact("python:numpy", "python:scipy")]
    public void Offline_states_from_numpy_and_matlab_files_equal_numpy_s_exhaustive_search()
    {
        const string Setting = """
            import itertools, os, sys, numpy as np, scipy.io
            os.chdir(sys.argv[1])
            rng = np.random.default_rng(1)
            def draw(*shape): return 1e-6 * (rng.normal(size=shape) + 1j * rng.normal(size=shape))
            cases = {'a': (draw(1, 7, 1), 2 * draw(1, 1)), 'b': (draw(2, 7, 2), np.zeros((2, 2)))}

            """;
        Tool.Python(Setting + """
            scipy.io.savemat('a.mat', {'cascaded': cases['a'][0][:, :, 0], 'Hd': cases['a'][1], 'note': 'bench 3', 'G': np.eye(2)})
            np.savez_compressed('b.npz', cascaded=np.asfortranarray(cases['b'][0]).astype('>c16'))
            """, _folder.Root);
        Testbed("optimize", "--estimate", "a.mat", "--phases", "-100,0,75", "--out", "a-states.mat").Expect(0);
        Testbed("optimize", "--estimate", "b.npz", "--phases", "-100,0,75", "--out", "b-states.npz").Expect(0);
        Tool.Python(Setting + """
            table = np.exp(1j * np.radians([-100, 0, 75]))
            for name, states in ('a', scipy.io.loadmat('a-states.mat')['states'].ravel()), ('b', np.load('b-states.npz')['states']):
                cascaded, direct = cases[name]
                def power(s): return np.sum(abs(direct + np.einsum('mnl,n->ml', cascaded, table[np.asarray(s, int)])) ** 2)
                assert states.shape == (7,) and np.isclose(power(states) / max(map(power, itertools.product(range(3), repeat=7))), 1), name
            assert np.load('b-states.npz')['states'].dtype.kind == 'i'
            """, _folder.Root);
        Assert.Contains("--phases", Testbed("optimize", "--estimate", "b.npz").Expect(2).Error);
    }

    [Fact]
    public void An_imported_table_is_used_and_failures_have_their_exit_codes()
    {
        _folder.Write("appsettings.json", """{ "calibration": { "path": "board.json" }, "surface": { "bits": 2, "emulator": { "phasesDeg": [0, 60, 200, 250] } } }""");
        Testbed("calibrate", "--import", _folder.Write("table.csv", "State;Phase\r\n0;0\r\n1;60,0\r\n2;200\r\n3;250\r\n"), "--serial", "1").Expect(0);
        var failed = Testbed("calibrate", _folder.Write("strict.json", """{ "steps": [{ "step": "noise-floor", "limits": { "snrDb": { "min": 60 } } }] }"""), "--save", "new.json").Expect(4);
        Assert.Contains("must be at least 60", failed.Error);
        Assert.False(File.Exists(_folder.PathTo("new.json")));

        var result = Testbed("optimize", "--set", "elements=16").Expect(0).Json;
        Assert.Equal(JsonValueKind.String, result.GetProperty("calibration").GetProperty("sha256").ValueKind);
        Assert.Equal(result.GetProperty("predictedPowerDb").GetDouble(), result.GetProperty("measuredPowerDb").GetDouble(), 0.2);
        Assert.False(Testbed("doctor", "--set", $"surface.port={_folder.PathTo("ttyUSB9")}").Expect(3).Json.GetProperty("healthy").GetBoolean());
    }

    private ToolResult Testbed(params string[] arguments) => Tool.Testbed(_folder.Root, [.. arguments, "--json"]);
}
