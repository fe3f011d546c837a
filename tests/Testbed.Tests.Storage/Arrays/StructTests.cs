using Testbed.Numerics;
using Testbed.Storage;

namespace Testbed.Tests.Storage;

/// <summary>Structs and cells. Each writer stores the same ones.</summary>
public sealed class StructTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [NeedsFact("tool:octave-cli")]
    public void Those_that_Octave_writes_are_read_and_it_reads_ours()
    {
        Octave.Run(_folder, """
            s.geometry.distance = 1.5; s.note = 'day 2';
            s.runs = {struct('mag', [1 2 3], 'name', 'a'), struct('mag', [4 5 6]', 'name', 'bc')};
            trials = struct('z', {1, 2i}); grid = {[1 2; 3 4], [5 6; 7 8]; [9 10; 11 12], [13 14; 15 16]};
            ragged = {[1 2], [], 3, 'x'}; none = {};
            save('-v7', 'seven.mat', 's', 'trials', 'grid', 'ragged', 'none'); save('-v6', 'six.mat', 's', 'trials', 'grid', 'ragged', 'none');
            """);
        AssertAll(2);
        ArrayFile.Write(_folder.PathTo("ours.mat"), ArrayFile.Read(_folder.PathTo("six.mat")).With(new() { ["states"] = ComplexArray.FromWhole([0, 1]) }));
        Assert.Equal("1 -1 1.5 6 bc", Octave.Run(_folder, """
            load ours.mat; printf('%g %g %g %g %s', real(exp(1j * pi * states)), s.geometry.distance, s.runs.mag(2, 3), s.runs.name(2, :));
            """));
    }

    [NeedsFact("python:scipy", "python:h5py")]
    public void Those_that_SciPy_writes_and_those_of_version_73_are_read()
    {
        Tool.Python(
            MatlabTests.Save73 + """
            import os, scipy.io
            os.chdir(sys.argv[1])
            def cell(items, shape):
                c = np.empty(len(items), object)
                for i, item in enumerate(items): c[i] = item
                return c.reshape(shape)
            runs = cell([dict(mag=np.array([[1., 2, 3]]), name='a'), dict(mag=np.array([[4., 5, 6]]), name='bc')], (2, 1))
            trials = np.array([[(1.0,), (2j,)]], [('z', object)])
            data = dict(s=dict(geometry=dict(distance=1.5), note='day 2', runs=runs), trials=trials,
                        grid=cell(list(np.arange(1., 17).reshape(4, 2, 2)), (2, 2)), ragged=cell([np.array([1., 2]), np.zeros((0, 0)), 3., 'x'], (1, 4)))
            scipy.io.savemat('scipy.mat', data, do_compression=True)
            def store(f, group, name, value):
                def references(items):
                    made = [store(f, f['#refs#'], str(next(count)), item).ref for item in items.T.flat]
                    return np.array(made, h5py.ref_dtype).reshape(items.T.shape)
                if isinstance(value, str):
                    return put(group, name, np.array([list(map(ord, value))], 'u2'), 'char')
                if isinstance(value, dict) or np.asarray(value).dtype.names:
                    made = group.create_group(name)
                    for field in value if isinstance(value, dict) else value.dtype.names:
                        store(f, made, field, value[field]) if isinstance(value, dict) else made.create_dataset(field, data=references(value[field]))
                    made.attrs['MATLAB_class'] = np.bytes_('struct')
                elif np.asarray(value).dtype == object:
                    made = group.create_dataset(name, data=references(value))
                    made.attrs['MATLAB_class'] = np.bytes_('cell')
                elif np.size(value) == 0:
                    made = put(group, name, np.zeros(2, 'u8'), 'canonical empty')
                    made.attrs['MATLAB_empty'] = np.uint8(1)
                else:
                    made = put(group, name, np.atleast_2d(value), 'double')
                return made
            count = iter(range(999))
            save73('hdf.mat', lambda f: [f.create_group('#refs#')] + [store(f, f, *item) for item in data.items()])
            """,
            _folder.Root);
        AssertAll(2);
    }

    [NeedsFact("python:h5py")]
    public void A_cell_that_holds_itself_is_passed_over_and_the_rest_is_read()
    {
        Tool.Python(
            MatlabTests.Save73 + """
            def fill(f):
                loop = f.create_group('#refs#').create_dataset('a', (1, 2), h5py.ref_dtype)
                loop[...] = [[loop.ref, loop.ref]]
                loop.attrs['MATLAB_class'] = np.bytes_('cell')
                f['c'] = loop
                put(f, 'Y', [[1.0]], 'double')
            save73(sys.argv[1], fill)
            """,
            _folder.PathTo("loop.mat"));
        Assert.Contains("'c' in", Heard.During(() => Assert.Equal(["Y"], ArrayFile.Read(_folder.PathTo("loop.mat")).Names)));
        Assert.Contains("c (not read", Judge.Refusal(() => PatternList.Read(_folder.PathTo("loop.mat")).GuessElements()));
    }

    [NeedsFact("python:scipy")]
    public void Whole_numbers_beyond_a_double_and_lists_of_text_survive_both_formats()
    {
        const string Values = "import sys, numpy as np, scipy.io; t, w = np.array([1745999999123456789, -2**63]), np.array([2**64 - 1, 3], 'u8'); names = ['ab', 'é']\n";
        Tool.Python(Values + "np.savez(sys.argv[1], t=t, w=w, names=names)", _folder.PathTo("a.npz"));
        ArrayFile.Write(_folder.PathTo("b.mat"), ArrayFile.Read(_folder.PathTo("a.npz")));
        ArrayFile.Write(_folder.PathTo("c.npz"), ArrayFile.Read(_folder.PathTo("b.mat")));
        string same = Tool.Python(
            Values + "for d in scipy.io.loadmat(sys.argv[1]), np.load(sys.argv[2]): print(d['t'].ravel().tolist() == t.tolist(), d['w'].ravel().tolist() == w.tolist(), [n.strip() for n in d['names']] == names, end=' ')",
            _folder.PathTo("b.mat"),
            _folder.PathTo("c.npz")).Output;
        Assert.Equal("True True True True True True ", same);
    }

    [Fact]
    public void A_missing_array_is_described()
    {
        var shapes = new ShapeBinder(new() { ["Y"] = new(3, 2, 8), ["lab.s"] = new(8, 4) });
        shapes.Require("Y", "M", "T", "K");
        string message = Judge.Refusal(() => shapes.Require("S", "K", "N"));
        Assert.All(["coefficient of each element in each block", "holds Y[3,2,8], lab.s[8,4]", "Is 'lab.s' meant", "S[K,N], with K = 8 from Y"], part => Assert.Contains(part, message));
    }

    public void Dispose() => _folder.Dispose();

    private void AssertAll(int files)
    {
        static ComplexArray Count(int from, params int[] shape) => new([.. Enumerable.Range(from, shape.Aggregate((a, b) => a * b)).Select(i => (Complex)i)], shape);
        var expected = new ArraySet
        {
            ["s.geometry.distance"] = new([1.5], 1, 1),
            ["s.runs.mag"] = Count(1, 2, 3),
            ["trials.z"] = new([1, new(0, 2)], 2),
            ["grid"] = Count(1, 2, 2, 2, 2),
            ["ragged.item1"] = Count(1, 1, 2),
            ["ragged.item3"] = Count(3, 1, 1),
            Texts = { ["s.note"] = "day 2", ["s.runs.name"] = "a\nbc", ["ragged.item4"] = "x" },
        };
        Assert.Equal(files, Directory.GetFiles(_folder.Root).Length);
        Assert.All(Directory.GetFiles(_folder.Root), file => Judge.Same(expected, ArrayFile.Read(file), Path.GetFileName(file)));
    }
}
