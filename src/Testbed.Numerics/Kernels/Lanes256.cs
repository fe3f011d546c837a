using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Testbed.Numerics;

/// <summary>Two complex numbers: AVX2.</summary>
[method: MethodImpl(Lanes.Inline)]
internal readonly unsafe struct Lanes256(Vector256<double> value) : ILanes<Lanes256>
{
    private readonly Vector256<double> _value = value;

    public static bool IsSupported => Vector256.IsHardwareAccelerated && Avx.IsSupported;

    public static int Count => 2;

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 operator +(Lanes256 a, Lanes256 b) => new(a._value + b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 operator -(Lanes256 a, Lanes256 b) => new(a._value - b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 operator *(Lanes256 a, Lanes256 b) => new(a._value * b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 operator /(Lanes256 a, Lanes256 b) => new(a._value / b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 Load(Complex* from) => new(Vector256.Load((double*)from));

    [MethodImpl(Lanes.Inline)]
    public static void Store(Lanes256 value, Complex* to) => value._value.Store((double*)to);

    [MethodImpl(Lanes.Inline)]
    public static void StoreInterleaved(Lanes256 a, Lanes256 b, Lanes256 c, Lanes256 d, Complex* to)
    {
        Store(new(a._value.WithUpper(b._value.GetLower())), to);
        Store(new(c._value.WithUpper(d._value.GetLower())), to + 2);
        Store(new(b._value.WithLower(a._value.GetUpper())), to + 4);
        Store(new(d._value.WithLower(c._value.GetUpper())), to + 6);
    }

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 All(double value) => new(Vector256.Create(value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 MultiplyAdd(Lanes256 a, Lanes256 b, Lanes256 c) => new(Vector256.MultiplyAddEstimate(a._value, b._value, c._value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 MultiplySubtractAdd(Lanes256 a, Lanes256 b, Lanes256 c) =>
        Fma.IsSupported ? new(Fma.MultiplyAddSubtract(a._value, b._value, c._value)) : MultiplyAdd(a, b, new(c._value ^ Vector256.Create(-0.0, 0.0, -0.0, 0.0)));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 Swap(Lanes256 a) => new(Avx.Permute(a._value, 0x5));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 Reals(Lanes256 a) => new(Avx.Permute(a._value, 0x0));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 Imaginaries(Lanes256 a) => new(Avx.Permute(a._value, 0xF));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 Conjugate(Lanes256 a) => new(a._value ^ Vector256.Create(0.0, -0.0, 0.0, -0.0));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 Sqrt(Lanes256 a) => new(Vector256.Sqrt(a._value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 WhereGreater(Lanes256 a, Lanes256 b, Lanes256 x, Lanes256 y) => new(Vector256.ConditionalSelect(Vector256.GreaterThan(a._value, b._value), x._value, y._value));

    [MethodImpl(Lanes.Inline)]
    public static bool AnyGreater(Lanes256 a, Lanes256 b) => Vector256.GreaterThanAny(a._value, b._value);

    [MethodImpl(Lanes.Inline)]
    public static Complex Sum(Lanes256 a) => Lanes128.Sum(new(a._value.GetLower() + a._value.GetUpper()));
}
