using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Testbed.Numerics;

/// <summary>Loops over short rows, whose last register overlaps the one before it, since a narrow tail would cost more than all the rest.</summary>
internal static unsafe class Overlapped
{
    /// <summary>Whether there are 32 vector registers, as with AVX-512 and NEON.</summary>
    public static bool ManyRegisters => Avx512F.IsSupported || !X86Base.IsSupported;

    private static ReadOnlySpan<double> Ramp => [0, 0, 1, 1, 2, 2, 3, 3];

    /// <summary>Runs a loop once, from 0 to the length, at the widest width that the length fills.</summary>
    [MethodImpl(Lanes.Inline)]
    public static void Run<TLoop>(ref TLoop loop, int length)
        where TLoop : struct, ILaneLoop
    {
        if (Lanes512.IsSupported && length >= Lanes512.Count)
        {
            loop.Run<Lanes512>(0, length);
        }
        else if (Lanes256.IsSupported && length >= Lanes256.Count)
        {
            loop.Run<Lanes256>(0, length);
        }
        else if (length > 0)
        {
            loop.Run<Lanes128>(0, length);
        }
    }

    /// <summary>Each lane's number, in both its places.</summary>
    [MethodImpl(Lanes.Inline)]
    public static T LaneNumbers<T>()
        where T : unmanaged, ILanes<T>
    {
        fixed (double* ramp = Ramp)
        {
            return T.Load((Complex*)ramp);
        }
    }

    /// <summary>Ones in the lanes of a row's last register that no register before it holds, and zeros in the others.</summary>
    [MethodImpl(Lanes.Inline)]
    public static T Fresh<T>(int length)
        where T : unmanaged, ILanes<T> => T.WhereGreater(T.All(-length & (T.Count - 1)), LaneNumbers<T>(), default, T.All(1));
}
