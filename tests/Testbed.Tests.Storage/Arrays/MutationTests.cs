using System.Text;
using Testbed.Numerics;
using Testbed.Signals;
using Testbed.Storage;

namespace Testbed.Tests.Storage;

/// <summary>A damaged file gives a result or bad input, and nothing else. TESTBED_MUTATIONS sets the number for each sample.</summary>
public sealed class MutationTests
{
    private static readonly int Rounds = int.TryParse(Environment.GetEnvironmentVariable("TESTBED_MUTATIONS"), out int rounds) ? rounds : 1000;

    private static readonly string[] Fragments =
        ["\n", ",", ";", "\t", " ", "\"", "#", "!", "[", "]", "{", "}", ":", "-", ".", "0", "null", "1e308", "99999999999", "\0\0\0\0", "\u00FF\u00FF\u00FF\u00FF", "\u00FF\u00FF\u00FF\u007F"];

    [Fact]
    public void Our_own_array_files()
    {
        foreach (var write in (Action<Stream, ArraySet>[])[NpzFile.Write, Mat5Writer.Write, (stream, arrays) => NpyFormat.Write(stream, arrays["Y"])])
        {
            using var stream = new MemoryStream();
            write(stream, Judge.Sample());
            Mutate(stream.ToArray(), bytes => Judge.Read(bytes));
        }
    }

    [NeedsFact("python:scipy", "python:h5py")]
    public void Array_files_of_NumPy_SciPy_and_h5py()
    {
        using var folder = new TempFolder();
        Tool.Python(
            MatlabTests.Save73 + """
            import os, scipy.io, scipy.sparse
            os.chdir(sys.argv[1])
            y = np.arange(6).reshape(2, 3) * 1j
            arrays = dict(Y=y, S=scipy.sparse.csc_matrix(y), note='text')
            np.savez_compressed('packed.npz', Y=y.T, note='text')
            scipy.io.savemat('4.mat', arrays, format='4')
            for packed in False, True:
                scipy.io.savemat(f'{packed}.mat', dict(arrays, record={'a': np.array([[1, 'x'], [y, 'z']], object)}, words=['ab', 'cd']), do_compression=packed)
                with open(f'{packed}.mat', 'r+b') as f:
                    f.write(b'MATLAB 5.0, undated'.ljust(116))
            save73('73.mat', lambda f: put(f, 'Y', y, 'double', compression='gzip'))
            """,
            folder.Root);
        Assert.All(Directory.GetFiles(folder.Root), file => Mutate(File.ReadAllBytes(file), bytes => Judge.Read(bytes)));
    }

    [Theory]
    [InlineData("a.ts", TouchstoneTests.Version2)]
    [InlineData("a.s2p", "# GHz Z DB R 50\n1 1 2 3 4 5 6 7 8\n2 1 2 3 4 5 6 7 9\n1 1 1 1 1\n")]
    [InlineData("a.txt", "# GHz S MA R 50\n1 1 2\n2 1 2\n")]
    [InlineData("a.csv", AnalyserCsvTests.Keysight)]
    [InlineData("a.csv", "sep=;\n\"freq[Hz]\";re:S21;im:S21\n1.000.000;\"0,5\";1\n")]
    public void Network_files(string name, string text) => Mutate(Encoding.UTF8.GetBytes(text), bytes =>
        Assert.All(NetworkFile.Parse(TextFile.Decode(bytes, name), name).FrequenciesHz, hz => Assert.True(double.IsFinite(hz))));

    [Theory]
    [InlineData(",0,1,2,3,power\n0,1,0,1,1,-41.5\n1,0,0,1,1,-42\n2,0,1,1,0,-43\n")]
    [InlineData("No;Config;Level;x\n1;B309;-41,5;3\n2;A13;-42;4\n3;7353;-43;5\n")]
    [InlineData("# t pattern power\n0.5 0xb309 -41.5\n1.5 0xa13 -42\n")]
    [InlineData("0b1011,-41.5\n0b11,-42\n")]
    public void Logs(string text) => Mutate(Encoding.UTF8.GetBytes(text), bytes =>
    {
        var log = PatternList.Parse(TextFile.Decode(bytes, "log"), "log");
        Assert.Equal(log.PowersDbm().Length, log.Patterns(SurfaceInfo.Of(Math.Max(1, log.GuessElements()), StateTable.Uniform(1))).Count);
    });

    [Fact]
    public void Tables_with_a_column_for_each_state() => Mutate(
        "f (GHz),ang(S(1,1)) - s=0,ang(S(1,1)) - s=1,dB(S(1,1)) - s=0,dB(S(1,1)) - s=1\n5,0,90,-1,-2\n6,9,99,-1,-2\n"u8.ToArray(),
        bytes => Judge.Table(TextFile.Decode(bytes, "t"), "t", []).At(5.5e9));

    [Fact]
    public void Settings()
    {
        var settings = JsonBinderTests.Bind(JsonBinderTests.Clean);
        Mutate(Encoding.UTF8.GetBytes(JsonBinderTests.Clean), bytes => JsonOutput.ToText(JsonBinderTests.Bind(TextFile.Decode(bytes, "a.json"))));
        Assert.All(["tiles[0].port=a", "phases=[0,90]", "extra.a={\"b\":1}", "vary.a=1,b"], assignment => Mutate(Encoding.UTF8.GetBytes(assignment), bytes =>
        {
            string[] parts = Encoding.UTF8.GetString(bytes).Split('=', 2);
            JsonOutput.ToText(JsonBinder.Set(settings, parts[0], parts[^1], "--set"));
        }));
    }

    private static void Mutate(byte[] valid, Action<byte[]> read)
    {
        read(valid);
        int refused = 0;
        for (int seed = 0; seed < Rounds; seed++)
        {
            var random = new SeededRandom(seed);
            byte[] bytes = valid;
            for (int edits = 1 + random.Next(3); edits > 0 && bytes.Length > 0; edits--)
            {
                bytes = Edit(bytes, random);
            }

            var error = Record.Exception(() => read(bytes));
            Assert.True(error is null or BadInputException, $"Seed {seed}: {error}");
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, 1, Rounds);
    }

    private static byte[] Edit(byte[] bytes, SeededRandom random)
    {
        int at = random.Next(bytes.Length), end = Math.Min(bytes.Length, at + 1 + random.Next(12));
        byte[] fragment = Encoding.Latin1.GetBytes(Fragments[random.Next(Fragments.Length)]);
        return random.Next(8) switch
        {
            0 => bytes[..at],
            1 => [.. bytes[..at], .. bytes[end..]],
            2 => [.. bytes[..end], .. bytes[at..]],
            3 => [.. bytes[..at], .. fragment, .. bytes[at..]],
            4 or 5 => [.. bytes[..at], .. fragment, .. bytes.Skip(at + fragment.Length)],
            _ => [.. bytes[..at], (byte)(bytes[at] ^ (1 << random.Next(8))), .. bytes[(at + 1)..]],
        };
    }
}
