using System.Text;
using Testbed.Storage;

namespace Testbed.Tests.Storage;

public sealed class LimitTests
{
    [NeedsFact("python:scipy", "python:h5py")]
    public void Bombs_and_lying_headers_are_refused_before_memory_is_taken()
    {
        using var folder = new TempFolder();
        Tool.Python(
            MatlabTests.Save73 + """
            import os, io, zipfile, scipy.io
            os.chdir(sys.argv[1])
            zeros = np.zeros((6600, 6600), 'u1')
            np.savez_compressed('bomb.npz', Y=zeros)
            scipy.io.savemat('bomb.mat', {'Y': zeros}, do_compression=True)
            save73('bomb73.mat', lambda f: f.create_dataset('Y', zeros.shape, 'u1', chunks=(1024, 1024)))
            save73('crumbs.mat', lambda f: f.create_dataset('Y', (4096, 4096), 'f8', chunks=(1, 1)))
            for name, shape in ('lying', (10**4, 10**3)), ('overflow', (2**62, 2**62)), ('rank', (1,) * 40), ('hollow', (0, 2**40)):
                header = io.BytesIO()
                np.lib.format.write_array_header_1_0(header, dict(descr='<f8', fortran_order=False, shape=shape))
                with zipfile.ZipFile(name + '.npz', 'w') as z:
                    z.writestr('Y.npy', header.getvalue() + bytes(8))
            """,
            folder.Root);
        Assert.Equal(8, Directory.GetFiles(folder.Root).Length);
        foreach (string file in Directory.GetFiles(folder.Root))
        {
            Assert.Contains(Path.GetFileName(file).StartsWith("bomb", StringComparison.Ordinal) ? "the limit for this file" : "'Y'", RefusedLeanly(() => ArrayFile.Read(file)));
        }
    }

    [Fact]
    public void A_huge_text_file_is_refused_unread()
    {
        using var folder = new TempFolder();
        using (var file = File.Create(folder.PathTo("a.csv")))
        {
            file.SetLength(FileLimits.TextBytes + 1L);
        }

        Assert.Contains("128 MiB limit", RefusedLeanly(() => TextFile.Read(folder.PathTo("a.csv"))));
    }

    [Fact]
    public void A_file_that_is_not_text_says_so()
    {
        Assert.Contains("workbook", Judge.Refusal(() => TextFile.Decode("PK\u0003\u0004"u8, "a.xlsx")));
        Assert.Contains("line 2 holds a null", Judge.Refusal(() => TextFile.Decode(Encoding.ASCII.GetBytes("first line\nsec\0ond line"), "a.csv")));
    }

    private static string RefusedLeanly(Action read)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        string message = Judge.Refusal(read);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 4 << 20);
        return message;
    }
}
