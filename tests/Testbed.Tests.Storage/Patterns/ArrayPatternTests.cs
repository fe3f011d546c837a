using Testbed.Numerics;
using Testbed.Signals;
using Testbed.Storage;

namespace Testbed.Tests.Storage;

public sealed class ArrayPatternTests : IDisposable
{
    private static readonly string[] Words = ["B3", "0A", "71"];
    private static readonly SurfaceInfo Board = new(2, 4, StateTable.Uniform(1)) { Driver = "native" };
    private static readonly ComplexArray States = Whole([.. Words.SelectMany(word => HexStates.Parse(word, 8)!)], 3, 8);
    private readonly TempFolder _folder = new();

    [NeedsFact("python:scipy", "python:h5py")]
    public void Patterns_that_SciPy_and_NumPy_write()
    {
        Tool.Python(
            MatlabTests.Save73 + """
            import os; from scipy.io import savemat
            os.chdir(sys.argv[1])
            bits = np.unpackbits(np.array([[0xB3], [0x0A], [0x71]], 'u1'), axis=1)
            stack, words = bits.reshape(3, 2, 4), ['!0XB3', '!0X0A', '!0X71']
            savemat('first.mat', {'loaded': stack + 1, 'fc': 5.5e9, 'angles': [10, 20, 30], 'note': 'day 2'})
            savemat('last.mat', {'a': {'b': stack.transpose(1, 2, 0) > 0}}, do_compression=True)
            savemat('text.mat', {'c': words})
            savemat('text4.mat', {'c': words}, format='4')
            savemat('signs.mat', {'S': 1 - 2.0 * bits, 'W': np.ones((3, 1))})
            np.save('columns.npy', bits.T)
            np.savez('bytes.npz', words=np.array(words, 'S'))
            save73('text73.mat', lambda f: put(f, 'c', np.array([list(map(ord, w)) for w in words], 'u2'), 'char'))
            """,
            _folder.Root);
        AssertAll(8);
    }

    [NeedsFact("tool:octave-cli")]
    public void Patterns_that_Octave_writes()
    {
        Octave.Run(_folder, """
            bits = dec2bin([179 10 113], 8) - '0';
            for k = 1:3, cells{k} = reshape(bits(k, :), 4, 2)' + 1; end
            save('-v7', 'cells.mat', 'cells');
            stack = cat(3, cells{:}); save('-v6', 'stack.mat', 'stack');
            words = ['0xB3'; '0x0A'; '0x71']; save('-v7', 'chars.mat', 'words');
            words = {'0xb3', '0xa', '0x71'; }; words{2} = '0x0a'; save('-v7', 'cellstr.mat', 'words');
            digits = dec2bin([179 10 113], 8); save('-v7', 'digits.mat', 'digits');
            table = {'0xB3', -40; '0x0A', -41; '0x71', -42}; save('-v7', 'table.mat', 'table');
            """);
        AssertAll(6);
    }

    [Fact]
    public void One_matrix_shaped_like_the_surface_is_one_pattern() =>
        Assert.Equal(["B3"], Read(Write(new() { ["best"] = new([.. States.Data.Take(8)], 2, 4) })));

    [Fact]
    public void What_is_ambiguous_names_the_choice_that_settles_it()
    {
        string path = Write(new() { ["a"] = States, ["b"] = Whole(new int[16], 2, 8) });
        Assert.Contains("lab.mat:a", Judge.Refusal(() => Read(path)));
        Assert.Equal(Words, Read(path + ":a"));
        Assert.Contains("it holds a[3,8], b[2,8]", Judge.Refusal(() => Read(path + ":c")));

        Write(new() { ["a"] = Whole([.. Enumerable.Repeat(1, 8)], 1, 8) });
        Assert.Contains("lab.mat:a,from1", Judge.Refusal(() => Read(path)));
        Assert.Equal(["00", "FF"], [.. Read(path + ":a,from1"), .. Read(path + ":from0")]);

        var square = Board with { Columns = 2 };
        Write(new() { ["cube"] = Whole([1, 1, 1, 0, 0, 0, 0, 0], 2, 2, 2) });
        Assert.Contains("lab.mat:cube,last", Judge.Refusal(() => Read(path, square)));
        Assert.Equal(["E", "0", "C", "8"], [.. Read(path + ":first", square), .. Read(path + ":cube,last", square)]);
    }

    [Fact]
    public void A_wrong_shape_or_state_is_named()
    {
        Assert.Contains("[K,8] or [K,2,4]", Judge.Refusal(() => Read(Write(new() { ["a"] = States.Reshape(3, 4, 2) }))));
        Assert.Contains("pattern 1: element 8 is set to state 2", Judge.Refusal(() => Read(Write(new() { ["a"] = Whole([0, 1, 1, 1, 1, 1, 1, 2], 8) }))));
        Assert.Contains("has no patterns", Judge.Refusal(() => Read(Write(new() { ["a"] = ComplexArray.FromReal([0.5, 2]) }))));
    }

    [Theory]
    [InlineData(1, false, null, null, null)]
    [InlineData(0, true, "confs", "csi", "id")]
    [InlineData(1, true, "other.npz", "re,im", "id,from1")]
    [InlineData(0, false, "other.txt", "logmag,phase", null)]
    public void Responses_are_joined_to_their_patterns(int origin, bool readingsLast, string? patterns, string? responses, string? index)
    {
        int[] used = [2, 0, 0, 1, 2];
        var csi = new ComplexArray([.. Enumerable.Range(1, 10).Select(i => Phases.FromDegrees(17 * i, 0.01 * i))], 5, 2);
        var stored = readingsLast ? csi.Permute(1, 0) : csi;
        ComplexArray Part(Func<Complex, double> part) => ComplexArray.FromReal([.. stored.Data.Select(part)]).Reshape([.. stored.Shape]);
        ArrayFile.Write(_folder.PathTo("other.npz"), new() { ["x"] = States });
        _folder.Write("other.txt", "0xB3\n0x0A\n0x71\n");
        string path = Write(new()
        {
            ["confs"] = States.Reshape(3, 2, 4).Permute(1, 2, 0),
            ["csi"] = stored,
            ["re"] = Part(z => z.Real),
            ["im"] = Part(z => z.Imaginary),
            ["logmag"] = Part(z => Decibels.FromPower(z.Power())),
            ["phase"] = Part(z => double.RadiansToDegrees(z.Phase)),
            ["id"] = ComplexArray.FromWhole([.. used.Select(k => k + origin)]),
            ["freqPoints"] = ComplexArray.FromReal([5e9, 6e9]),
        });
        var readings = LabReadings.From(ArrayFile.Read(path), path, new(patterns?.Contains('.') == true ? _folder.PathTo(patterns) : patterns, responses, index), Board.Table);
        Assert.Equal(used.SelectMany(k => States.Data.Skip(8 * k).Take(8)), readings["states"].Data);
        Assert.Equal([5, 2, 1, 1], readings["response"].Shape);
        Assert.All(csi.Data.Zip(readings["response"].Data), pair => Assert.Equal(0, (pair.First - pair.Second).Magnitude, 1e-12));
        Assert.Equal([5e9, 6e9], readings["frequency"].Data);
    }

    [Fact]
    public void Readings_that_cannot_be_joined_name_the_option()
    {
        string path = Write(new() { ["confs"] = States, ["rssi"] = ComplexArray.FromReal([-40.5, -41]), ["id"] = ComplexArray.FromWhole([1, 2]) });
        ArraySet Readings(string? index) => LabReadings.From(ArrayFile.Read(path), path, new(Index: index), Board.Table);
        Assert.Contains("--index", Judge.Refusal(() => Readings(null)));
        Assert.Contains("--index id,from1", Judge.Refusal(() => Readings("id")));
        Assert.Equal(States.Data.Take(16), Readings("id,from1")["states"].Data);
        Assert.Equal([-40.5, -41], Readings("id,from0")["powerDb"].Data);

        Write(new() { ["confs"] = States, ["rssi"] = ComplexArray.FromReal([-40.5, -41, -42]), ["order"] = ComplexArray.FromWhole([3, 1, 2]) });
        Assert.Contains("--index none", Judge.Refusal(() => Readings(null)));
        Assert.Equal(States.Data, Readings("none")["states"].Data);
    }

    [Fact]
    public void Arrays_of_any_shape_give_readings_or_a_clear_error()
    {
        string[] names = ["states", "response", "powerDb", "id", "S", "confs", "phase", "mag", "frequency"], choices = ["", "", ",last", ",first", ",from1", ",from0"];
        int read = 0;
        for (int seed = 0; seed < 3000; seed++)
        {
            var random = new SeededRandom(seed);
            var arrays = new ArraySet();
            for (int i = 0; i < 4; i++)
            {
                var array = new ComplexArray([.. Enumerable.Range(0, random.Next(4)).Select(_ => random.Next(12) == 0 ? 0 : 1 + random.Next(3))]) { Kind = (NumberKind)random.Next(3) };
                for (int at = 0; at < array.Data.Length; at++)
                {
                    array.Data[at] = random.Next(60) switch { 0 => double.NaN, 1 => 1e300, 2 => -1, 3 => 2, var other => other % 2 };
                }

                arrays[names[random.Next(names.Length)]] = array;
            }

            string? Name() => random.Next(2) == 0 ? null : arrays.Names[random.Next(arrays.Names.Count)] + choices[random.Next(choices.Length)];
            var error = Record.Exception(() =>
            {
                var readings = LabReadings.From(arrays, "lab.mat", new(Name(), Name(), random.Next(2) == 0 ? null : Name()), Board.Table);
                Assert.Equal(readings["states"].Shape[0], (readings.Find("response") ?? readings["powerDb"]).Shape[0]);
                read++;
            });
            Assert.True(error is null or BadInputException, $"Seed {seed}: {error}");
        }

        Assert.InRange(read, 50, 2950);
    }

    public void Dispose() => _folder.Dispose();

    private static ComplexArray Whole(int[] values, params int[] shape) => ComplexArray.FromWhole(values).Reshape(shape);

    private static string[] Read(string path, SurfaceInfo? surface = null) =>
        [.. PatternList.Read(path).Patterns(surface ?? Board).Select(pattern => HexStates.Format(pattern.States))];

    private string Write(ArraySet arrays)
    {
        ArrayFile.Write(_folder.PathTo("lab.mat"), arrays);
        return _folder.PathTo("lab.mat");
    }

    private void AssertAll(int files)
    {
        Assert.Equal(files, Directory.GetFiles(_folder.Root).Length);
        Assert.All(Directory.GetFiles(_folder.Root), file => Assert.Equal(Words, Read(file)));
    }
}
