using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Testbed.Numerics;

/// <summary>A loop over places that can be compiled for any vector width.</summary>
internal interface ILaneLoop
{
    /// <summary>Handles the places from <paramref name="start"/> to <paramref name="end"/>, a whole number of registers.</summary>
    void Run<T>(int start, int end)
        where T : unmanaged, ILanes<T>;
}

/// <summary>Complex arithmetic on registers, and the choice of their width.</summary>
internal static unsafe class Lanes
{
    /// <summary>Rows whose length is a multiple of this need no narrow tail at any width.</summary>
    public const int Widest = 4;

    /// <summary>
    /// Kernels skip the unoptimised tier, so that the first capture is decoded at full speed. They are never inlined:
    /// a caller can run out of its inlining budget, and every vector operation then becomes a call.
    /// </summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;

    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    public static int Padded(int length) => (length + Widest - 1) / Widest * Widest;

    /// <summary>Runs a loop at the widest width that the processor has, and its tail at the narrowest.</summary>
    [MethodImpl(Inline)]
    public static void Run<TLoop>(ref TLoop loop, int length)
        where TLoop : struct, ILaneLoop
    {
        int wide = Lanes512.IsSupported ? length & ~3 : Lanes256.IsSupported ? length & ~1 : 0;
        if (Lanes512.IsSupported && wide > 0)
        {
            loop.Run<Lanes512>(0, wide);
        }
        else if (Lanes256.IsSupported && wide > 0)
        {
            loop.Run<Lanes256>(0, wide);
        }

        if (wide < length)
        {
            loop.Run<Lanes128>(wide, length);
        }
    }

    /// <summary>Asks for a cache line that will soon be read; any address is harmless.</summary>
    [MethodImpl(Inline)]
    public static void Prefetch(Complex* address)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(address);
        }
    }

    /// <summary>As <see cref="Prefetch"/>, into the second cache only.</summary>
    [MethodImpl(Inline)]
    public static void PrefetchFar(Complex* address)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch1(address);
        }
    }

    /// <summary>j·a.</summary>
    [MethodImpl(Inline)]
    public static T Turn<T>(T a)
        where T : unmanaged, ILanes<T> => T.Swap(T.Conjugate(a));

    /// <summary>a·(real + j·imaginary), each factor given in both places.</summary>
    [MethodImpl(Inline)]
    public static T Times<T>(T a, T real, T imaginary)
        where T : unmanaged, ILanes<T> => T.MultiplySubtractAdd(a, real, T.Swap(a) * imaginary);

    [MethodImpl(Inline)]
    public static T Times<T>(T a, T b)
        where T : unmanaged, ILanes<T> => T.MultiplySubtractAdd(a, T.Reals(b), T.Swap(a) * T.Imaginaries(b));

    /// <summary>|a|² in both places.</summary>
    [MethodImpl(Inline)]
    public static T Power<T>(T a)
        where T : unmanaged, ILanes<T> => T.MultiplyAdd(a, a, T.Swap(a * a));
}
