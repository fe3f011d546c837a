using Testbed.Storage;
using Xunit.Abstractions;

namespace Testbed.Tests.Storage;

public sealed class MatlabTests(ITestOutputHelper output) : IDisposable
{
    /// <summary>Defines <c>save73(path, fill)</c>, which lays a file out as MATLAB's <c>save -v7.3</c> does.</summary>
    internal const string Save73 = """
        import sys, numpy as np, h5py
        def put(f, name, value, kind, **options):
            value = np.ascontiguousarray(np.asarray(value).T)
            if value.dtype.kind == 'c':
                value = value.view([('real', value.real.dtype), ('imag', value.real.dtype)])
            f.create_dataset(name, data=value, **options).attrs['MATLAB_class'] = np.bytes_(kind)
            return f[name]
        def save73(path, fill):
            with h5py.File(path, 'w', userblock_size=512) as f:
                fill(f)
            with open(path, 'r+b') as f:
                f.write(b'MATLAB 7.3 MAT-file'.ljust(116) + bytes(8) + b'\0\2IM')

        """;

    private readonly TempFolder _folder = new();

    [NeedsFact("python:scipy", "python:h5py")]
    public void SciPys_collection_reads_as_SciPy_reads_it()
    {
        string collection = Tool.Python(
            """
            import sys, pathlib, warnings, h5py, numpy as np, scipy.io, scipy.sparse
            warnings.simplefilter('ignore')
            def numbers(v):
                if isinstance(v, (scipy.io.matlab.MatlabFunction, scipy.io.matlab.MatlabOpaque)) or v is None:
                    return []
                v = v.toarray() if scipy.sparse.issparse(v) else v
                parts = [v[name] for name in v.dtype.names] if v.dtype.names else list(v.flat) if v.dtype.kind == 'O' else []
                return v.ravel() if v.dtype.kind in 'biufc' else np.concatenate([[], *map(numbers, parts)])
            folder = pathlib.Path(scipy.io.__file__).parent / 'matlab/tests/data'
            for path in folder.glob('*.mat'):
                try:
                    found = scipy.io.loadmat(path)
                except NotImplementedError:
                    found = {k: v[()].T for k, v in h5py.File(path).items()}
                except Exception:
                    continue
                found = {k: v.toarray() if scipy.sparse.issparse(v) else v for k, v in found.items() if not k.startswith('__')}
                keep = {k: v for k, v in found.items() if v.dtype.kind in 'biufc'}
                keep |= {k: '\n'.join(map(str.rstrip, v)) if v.size > 1 else ''.join(v) for k, v in found.items() if v.dtype.kind == 'U'}
                inner = [numbers(v) for v in found.values() if v.dtype.kind in 'OV']
                keep['inner'] = np.sort_complex(np.concatenate([[], *inner]))
                np.savez(f'{sys.argv[1]}/{path.name}.npz', **keep)
            print(folder, end='')
            """,
            _folder.Root).Output;
        int files = 0, arrays = 0;
        foreach (string path in Directory.GetFiles(collection, "*.mat"))
        {
            string name = Path.GetFileName(path), judged = _folder.PathTo(name + ".npz");
            if (File.Exists(judged))
            {
                var expected = ArrayFile.Read(judged);
                var actual = ArrayFile.Read(path);

                // Of structs and cells, every number must be there.
                string[] inner = [.. actual.Names.Except(expected.Names)];
                var numbers = inner.SelectMany(part => actual[part].Data).OrderBy(z => z.Real).ThenBy(z => z.Imaginary);
                actual["inner"] = new([.. numbers], numbers.Count());
                Array.ForEach(inner, part => actual.Remove(part));
                actual.Texts.Keys.Except(expected.Texts.Keys).ToList().ForEach(part => actual.Texts.Remove(part));
                Judge.Same(expected, actual, name);
                (files, arrays) = (files + 1, arrays + expected.Names.Count - 1);
            }
            else
            {
                // SciPy refuses it, mostly for damage; we may read around that, but must not crash.
                var error = Record.Exception(() => ArrayFile.Read(path));
                Assert.True(error is null or Numerics.BadInputException, $"{name}: {error}");
                output.WriteLine($"{name}: {error?.Message ?? "read"}");
            }
        }

        output.WriteLine($"{files} files, {arrays} arrays");
        Assert.True(files >= 100 && arrays >= 50, $"{files} files, {arrays} arrays");
    }

    [NeedsFact("python:scipy", "python:h5py")]
    public void Versions_5_7_and_73_read_alike()
    {
        Tool.Python(
            Save73 + """
            import scipy.io, scipy.sparse
            y = np.random.default_rng(1).normal(size=(3, 50, 70, 2)).view(complex)[..., 0]
            arrays = dict(Y=y, single=y.astype('c8'), real=y.real, whole=(9 * y.real).astype('i2'), flags=y[0].real > 0, none=np.zeros((0, 3)))
            sparse = scipy.sparse.csc_matrix(np.eye(3, 4, 1) * (1 + 2j))
            np.savez(sys.argv[1] + '/expected.npz', **arrays, S=sparse.toarray(), note='90°')
            for packed in False, True:
                scipy.io.savemat(f'{sys.argv[1]}/{packed}.mat', dict(arrays, S=sparse, note='90°'), do_compression=packed)
            def fill(f):
                put(f, 'Y', y, 'double', chunks=(16, 16, 2), compression='gzip')
                put(f, 'single', arrays['single'], 'single')
                put(f, 'real', y.real, 'double', compression='gzip', shuffle=True, fletcher32=True)
                put(f, 'whole', arrays['whole'], 'int16')
                put(f, 'flags', arrays['flags'].astype('u1'), 'logical')
                put(f, 'none', np.array([0, 3], 'u8'), 'double').attrs['MATLAB_empty'] = np.uint8(1)
                put(f, 'note', np.array([[ord(c) for c in '90°']], 'u2'), 'char')
                s = f.create_group('S')
                s.attrs.update(MATLAB_class=np.bytes_('double'), MATLAB_sparse=np.uint64(3))
                put(s, 'data', sparse.data, 'double')
                s['ir'], s['jc'] = sparse.indices.astype('u8'), sparse.indptr.astype('u8')
                f.create_group('#refs#')
                put(f, 'record', np.array([[1, 2]], 'u4'), 'datetime')
            save73(sys.argv[1] + '/hdf.mat', fill)
            """,
            _folder.Root);
        Assert.All(["False.mat", "True.mat", "hdf.mat"], name =>
        {
            List<string> passedOver = [];
            Judge.Same(ArrayFile.Read(_folder.PathTo("expected.npz")), ArrayFile.Read(_folder.PathTo(name), passedOver), name);
            Assert.Equal(name == "hdf.mat" ? ["record"] : [], passedOver);
        });

        // The first variable ends in its checksum.
        byte[] packed = File.ReadAllBytes(_folder.PathTo("True.mat"));
        packed[135 + BitConverter.ToInt32(packed, 132)] ^= 1;
        Assert.Contains("checksum", Judge.Refusal(() => Judge.Read(packed)));

        // A zlib header that asks for a preset dictionary.
        (packed[136], packed[137]) = (0x78, 0x20);
        Assert.Contains("cannot be unpacked", Judge.Refusal(() => Judge.Read(packed)));
    }

    [NeedsFact("python:h5py")]
    public void A_big_endian_73_file_reads_alike()
    {
        Tool.Python(
            Save73 + """
            a = np.arange(6.).reshape(2, 3)
            arrays = dict(real=a.astype('>f8'), Y=(a * (1 + 2j)).astype('>c16'), whole=a.astype('>i2'))
            np.savez(sys.argv[1] + '/expected.npz', **arrays)
            save73(sys.argv[1] + '/big.mat', lambda f: [put(f, k, v, 'double') for k, v in arrays.items()])
            """,
            _folder.Root);
        Judge.Same(ArrayFile.Read(_folder.PathTo("expected.npz")), ArrayFile.Read(_folder.PathTo("big.mat")), "big");
    }

    public void Dispose() => _folder.Dispose();
}
