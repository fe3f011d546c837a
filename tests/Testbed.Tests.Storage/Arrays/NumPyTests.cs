using Testbed.Numerics;
using Testbed.Storage;

namespace Testbed.Tests.Storage;

public sealed class NumPyTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [NeedsFact("python:numpy")]
    public void Every_order_type_and_compression_reads_alike()
    {
        Tool.Python(
            """
            import sys, numpy as np
            base = np.arange(120).reshape(2, 3, 4, 5)
            arrays = {f'{t}{e}{o}': np.array(base * (1 - 0.5j) if t[0] == 'c' else base, dtype=e + t, order=o)
                      for t in 'c8 c16 f2 f4 f8 i1 i2 i4 i8 u1 u2 u4 u8'.split() for e in '<>' for o in 'CF'}
            other = dict(pickled=np.array([{}], dtype=object), table=np.zeros(2, dtype=[('a', 'f8')]), names=['a', 'b'], day=np.datetime64('2020'))
            np.savez(sys.argv[1] + '/plain.npz', **arrays, **other, note='90°', flags=[True, False])
            np.savez_compressed(sys.argv[1] + '/packed.npz', **arrays, **other, note='90°', flags=[True, False])
            """,
            _folder.Root);
        foreach (string file in Directory.GetFiles(_folder.Root))
        {
            List<string> passedOver = [];
            var arrays = ArrayFile.Read(file, passedOver);
            Assert.Equal(["pickled", "table", "day"], passedOver);
            Assert.Equal(["a", "b"], arrays.Lines("names"));
            Assert.Equal("90°", arrays.Texts["note"]);
            Assert.Equal([1, 0], arrays["flags"].Data);
            Assert.Equal(53, arrays.Names.Count);
            Assert.All(arrays.Names.SkipLast(1), name =>
            {
                Assert.Equal([2, 3, 4, 5], arrays[name].Shape);
                Assert.Equal(name[0] switch { 'c' => NumberKind.Complex, 'f' => NumberKind.Real, _ => NumberKind.Whole }, arrays[name].Kind);
                Assert.Equal(Enumerable.Range(0, 120).Select(i => new Complex(i, name[0] == 'c' ? -0.5 * i : 0)), arrays[name].Data);
            });
        }
    }

    [NeedsFact("python:scipy")]
    public void NumPy_and_SciPy_load_what_we_write()
    {
        ArrayFile.Write(_folder.PathTo("a.npz"), Judge.Sample());
        ArrayFile.Write(_folder.PathTo("a.mat"), Judge.Sample());
        var result = Tool.Python(
            """
            import sys, numpy as np, scipy.io
            for d in np.load(sys.argv[1] + '/a.npz'), scipy.io.loadmat(sys.argv[1] + '/a.mat'):
                assert np.array_equal(d['Y'], np.arange(24).reshape(2, 3, 4) * (1 - 0.5j))
                assert d['frequency'].ravel().tolist() == [1e9, 2.5e9] and d['states'].ravel().tolist() == [3, -1, 0]
                assert d['scalar'].item() == 1 + 2j and d['design'].item() == 'dft 90° é' and ''.join(d['blank'].ravel()) == ''
                print(*(f'{d[k].dtype}{d[k].shape}' for k in ('frequency', 'states', 'scalar', 'none')), end=';')
            """,
            _folder.Root);
        Assert.Equal("float64(2,) int64(3,) complex128() complex128(0, 3);float64(1, 2) float64(1, 3) complex128(1, 1) complex128(0, 3);", result.Output);
    }

    [Theory]
    [InlineData("npz")]
    [InlineData("mat")]
    public void Large_arrays_come_back_and_give_the_same_bytes(string extension)
    {
        var arrays = new ArraySet { ["Y"] = new ComplexArray(7, 101, 97), Texts = { ["design"] = "dft" } };
        new SeededRandom(1).AddNoise(arrays["Y"].Data, 1);
        string first = _folder.PathTo("a." + extension), second = _folder.PathTo("new", "b." + extension);
        ArrayFile.Write(first, arrays);
        Judge.Same(arrays, ArrayFile.Read(first), extension);
        ArrayFile.Write(second, ArrayFile.Read(first));
        Assert.Equal(File.ReadAllBytes(first), File.ReadAllBytes(second));
    }

    [Fact]
    public void A_flipped_bit_in_the_values_is_noticed()
    {
        ArrayFile.Write(_folder.PathTo("a.npz"), Judge.Sample());
        byte[] bytes = File.ReadAllBytes(_folder.PathTo("a.npz"));
        bytes[300] ^= 1;
        Assert.Contains("'Y' fails its checksum", Judge.Refusal(() => Judge.Read(bytes)));
    }

    [Fact]
    public void Wrong_files_and_names_say_what_is_wrong()
    {
        Assert.Contains("neither a NumPy", Judge.Refusal(() => ArrayFile.Read(_folder.Write("blocks.npz", "# Created by Octave"))));
        Assert.Contains("is empty", Judge.Refusal(() => ArrayFile.Read(_folder.Write("empty.mat", ""))));
        Assert.Contains("blocks.npz'?", Judge.Refusal(() => ArrayFile.Read(_folder.PathTo("block.npz"))));
        Assert.Contains("is a folder", Judge.Refusal(() => ArrayFile.Read(_folder.Root)));
        Assert.Contains("End it in .npz", Judge.Refusal(() => ArrayFile.CheckWritable("estimate.txt")));
    }

    [Fact]
    public void A_failed_write_leaves_the_old_file_and_nothing_else()
    {
        string path = _folder.Write("a.mat", "old");
        Assert.Contains("No space", Judge.Refusal(() => AtomicFile.Write(path, stream =>
        {
            stream.Write(new byte[100_000]);
            throw new IOException("No space left on device");
        })));
        Assert.Contains("'2 x'", Judge.Refusal(() => ArrayFile.Write(path, new ArraySet { ["2 x"] = new ComplexArray(1) })));
        Assert.Equal("old", File.ReadAllText(path));
        Assert.Equal([path], Directory.GetFiles(_folder.Root));
    }

    public void Dispose() => _folder.Dispose();
}
