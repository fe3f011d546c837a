using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Testbed.Numerics;

/// <summary>Four complex numbers: AVX-512.</summary>
[method: MethodImpl(Lanes.Inline)]
internal readonly unsafe struct Lanes512(Vector512<double> value) : ILanes<Lanes512>
{
    private readonly Vector512<double> _value = value;

    public static bool IsSupported => Vector512.IsHardwareAccelerated && Avx512F.IsSupported;

    public static int Count => 4;

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 operator +(Lanes512 a, Lanes512 b) => new(a._value + b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 operator -(Lanes512 a, Lanes512 b) => new(a._value - b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 operator *(Lanes512 a, Lanes512 b) => new(a._value * b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 operator /(Lanes512 a, Lanes512 b) => new(a._value / b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 Load(Complex* from) => new(Vector512.Load((double*)from));

    [MethodImpl(Lanes.Inline)]
    public static void Store(Lanes512 value, Complex* to) => value._value.Store((double*)to);

    [MethodImpl(Lanes.Inline)]
    public static void StoreInterleaved(Lanes512 a, Lanes512 b, Lanes512 c, Lanes512 d, Complex* to)
    {
        Vector512<double> abLow = Avx512F.Shuffle4x128(a._value, b._value, 0x44), abHigh = Avx512F.Shuffle4x128(a._value, b._value, 0xEE);
        Vector512<double> cdLow = Avx512F.Shuffle4x128(c._value, d._value, 0x44), cdHigh = Avx512F.Shuffle4x128(c._value, d._value, 0xEE);
        Store(new(Avx512F.Shuffle4x128(abLow, cdLow, 0x88)), to);
        Store(new(Avx512F.Shuffle4x128(abLow, cdLow, 0xDD)), to + 4);
        Store(new(Avx512F.Shuffle4x128(abHigh, cdHigh, 0x88)), to + 8);
        Store(new(Avx512F.Shuffle4x128(abHigh, cdHigh, 0xDD)), to + 12);
    }

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 All(double value) => new(Vector512.Create(value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 MultiplyAdd(Lanes512 a, Lanes512 b, Lanes512 c) => new(Vector512.MultiplyAddEstimate(a._value, b._value, c._value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 MultiplySubtractAdd(Lanes512 a, Lanes512 b, Lanes512 c) => new(Avx512F.FusedMultiplyAddSubtract(a._value, b._value, c._value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 Swap(Lanes512 a) => new(Avx512F.Permute2x64(a._value, 0x55));

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 Reals(Lanes512 a) => new(Avx512F.Permute2x64(a._value, 0x00));

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 Imaginaries(Lanes512 a) => new(Avx512F.Permute2x64(a._value, 0xFF));

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 Conjugate(Lanes512 a) => new(a._value ^ Vector512.Create(0.0, -0.0, 0.0, -0.0, 0.0, -0.0, 0.0, -0.0));

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 Sqrt(Lanes512 a) => new(Vector512.Sqrt(a._value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 WhereGreater(Lanes512 a, Lanes512 b, Lanes512 x, Lanes512 y) => new(Vector512.ConditionalSelect(Vector512.GreaterThan(a._value, b._value), x._value, y._value));

    [MethodImpl(Lanes.Inline)]
    public static bool AnyGreater(Lanes512 a, Lanes512 b) => Vector512.GreaterThanAny(a._value, b._value);

    [MethodImpl(Lanes.Inline)]
    public static Complex Sum(Lanes512 a) => Lanes256.Sum(new(a._value.GetLower() + a._value.GetUpper()));
}
