using System.IO.Compression;
using System.Runtime.InteropServices;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>An array that grows row by row in a file beside its archive, so that its size costs no memory.</summary>
internal sealed class ArraySpool(string archive, string name, NumberKind kind, params int[] rowShape) : IDisposable
{
    // The name is fixed, so the next try replaces what a killed one left.
    private readonly FileStream _rows = new($"{archive}.{name}.part", FileMode.Create, FileAccess.ReadWrite, FileShare.None, 1 << 16, FileOptions.DeleteOnClose);
    private int _count;

    /// <summary>Writes an .npz file of the spools and of some further arrays.</summary>
    public static void Write(string path, IEnumerable<ArraySpool> spools, ArraySet others) => AtomicFile.Write(path, stream =>
    {
        using var zip = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true);
        foreach (var spool in spools)
        {
            spool.CopyTo(zip);
        }

        foreach (string other in others.Names)
        {
            using var entry = NpzFile.Create(zip, other);
            NpyFormat.Write(entry, others[other]);
        }
    });

    /// <summary>Adds a row of <see cref="Complex"/>, <see cref="double"/> or <see cref="int"/>, as its kind is.</summary>
    public void Add<T>(params ReadOnlySpan<T> row)
        where T : struct
    {
        _rows.Write(MemoryMarshal.AsBytes(row));
        _count++;
    }

    public void Dispose() => _rows.Dispose();

    private void CopyTo(ZipArchive zip)
    {
        using var entry = NpzFile.Create(zip, name);
        NpyFormat.WriteHeader(entry, kind switch { NumberKind.Complex => "<c16", NumberKind.Real => "<f8", _ => "<i4" }, [_count, .. rowShape]);
        _rows.Position = 0;
        _rows.CopyTo(entry);
    }
}
