using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Testbed.Numerics;

/// <summary>Zeroed scratch memory that starts on a cache line, where wide loads and stores run at full rate.</summary>
internal readonly struct AlignedBuffer
{
    private const int Line = 64;
    private readonly double[] _storage;
    private readonly int _offset;

    public AlignedBuffer(long length)
    {
        if (2 * length > Array.MaxLength - Line)
        {
            throw new BadInputException($"The fit needs a working array of {length} values, which is more than an array can hold.", "Use fewer antennas, elements or blocks.");
        }

        _storage = GC.AllocateArray<double>((int)(2 * length) + (Line / sizeof(double)), pinned: true);
        _offset = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(_storage, 0) & (Line - 1)) / sizeof(double);
        Length = (int)length;
    }

    public int Length { get; }

    public Span<Complex> Span => MemoryMarshal.CreateSpan(ref Unsafe.As<double, Complex>(ref _storage[_offset]), Length);

    /// <summary>Rows of a matrix with that many columns, starting at <paramref name="row"/>.</summary>
    public Span<Complex> Rows(int row, int columns, int count = 1) => Span.Slice(row * columns, count * columns);
}
