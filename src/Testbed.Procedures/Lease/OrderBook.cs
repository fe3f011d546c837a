using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace Testbed.Procedures;

/// <summary>
/// The orders of a lease, kept beside the journal, which has only their hashes: with both, a lease that was cut off can
/// be finished without its client. All are 32-bit numbers: the version, then for each order its count, its flags (1 for
/// references, 2 after a pause), and its states.
/// </summary>
internal sealed class OrderBook(RunFolder folder, int elements) : IDisposable
{
    private const int FormatVersion = 1, HeadBytes = 2 * sizeof(int);

    private readonly FileStream _file = new(folder.File("orders.journal"), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, 1 << 16);

    /// <summary>The whole orders that are stored. It must be read to its end before any is added.</summary>
    public IEnumerable<LeaseOrder> Stored()
    {
        byte[] head = new byte[HeadBytes];
        if (_file.Length < sizeof(int))
        {
            _file.Write(MemoryMarshal.AsBytes<int>([FormatVersion]));
            yield break;
        }

        _file.ReadExactly(head, 0, sizeof(int));
        FormatVersions.Require(_file.Name, BinaryPrimitives.ReadInt32LittleEndian(head), FormatVersion);
        while (_file.ReadAtLeast(head, HeadBytes, throwOnEndOfStream: false) == HeadBytes
            && BinaryPrimitives.ReadInt32LittleEndian(head) is > 0 and var count
            && (long)count * elements * sizeof(int) <= _file.Length - _file.Position)
        {
            yield return new([.. Enumerable.Range(0, count).Select(_ => ReadPattern())], WithReferences: (head[sizeof(int)] & 1) != 0)
            {
                AfterPause = (head[sizeof(int)] & 2) != 0,
            };
        }
    }

    public void Add(LeaseOrder order)
    {
        _file.Write(MemoryMarshal.AsBytes<int>([order.Patterns.Count, (order.WithReferences ? 1 : 0) | (order.AfterPause ? 2 : 0)]));
        foreach (var pattern in order.Patterns)
        {
            _file.Write(MemoryMarshal.AsBytes<int>(pattern.States));
        }

        _file.Flush();
    }

    public void Dispose() => _file.Dispose();

    public void Delete()
    {
        Dispose();
        File.Delete(_file.Name);
    }

    private SurfacePattern ReadPattern()
    {
        int[] states = new int[elements];
        _file.ReadExactly(MemoryMarshal.AsBytes<int>(states.AsSpan()));
        return new(states);
    }
}
