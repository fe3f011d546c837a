using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Testbed.Numerics;

/// <summary>One complex number: NEON, SSE, the tails of wider loops, and the fallback without vector hardware.</summary>
[method: MethodImpl(Lanes.Inline)]
internal readonly unsafe struct Lanes128(Vector128<double> value) : ILanes<Lanes128>
{
    private readonly Vector128<double> _value = value;

    public static int Count => 1;

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 operator +(Lanes128 a, Lanes128 b) => new(a._value + b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 operator -(Lanes128 a, Lanes128 b) => new(a._value - b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 operator *(Lanes128 a, Lanes128 b) => new(a._value * b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 operator /(Lanes128 a, Lanes128 b) => new(a._value / b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 Load(Complex* from) => new(Vector128.Load((double*)from));

    [MethodImpl(Lanes.Inline)]
    public static void Store(Lanes128 value, Complex* to) => value._value.Store((double*)to);

    [MethodImpl(Lanes.Inline)]
    public static void StoreInterleaved(Lanes128 a, Lanes128 b, Lanes128 c, Lanes128 d, Complex* to)
    {
        Store(a, to);
        Store(b, to + 1);
        Store(c, to + 2);
        Store(d, to + 3);
    }

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 All(double value) => new(Vector128.Create(value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 MultiplyAdd(Lanes128 a, Lanes128 b, Lanes128 c) => new(Vector128.MultiplyAddEstimate(a._value, b._value, c._value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 MultiplySubtractAdd(Lanes128 a, Lanes128 b, Lanes128 c) =>
        Fma.IsSupported ? new(Fma.MultiplyAddSubtract(a._value, b._value, c._value)) : MultiplyAdd(a, b, new(c._value ^ Vector128.Create(-0.0, 0.0)));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 Swap(Lanes128 a) => new(Vector128.Shuffle(a._value, Vector128.Create(1L, 0)));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 Reals(Lanes128 a) => new(Vector128.Shuffle(a._value, Vector128.Create(0L, 0)));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 Imaginaries(Lanes128 a) => new(Vector128.Shuffle(a._value, Vector128.Create(1L, 1)));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 Conjugate(Lanes128 a) => new(a._value ^ Vector128.Create(0.0, -0.0));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 Sqrt(Lanes128 a) => new(Vector128.Sqrt(a._value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 WhereGreater(Lanes128 a, Lanes128 b, Lanes128 x, Lanes128 y) => new(Vector128.ConditionalSelect(Vector128.GreaterThan(a._value, b._value), x._value, y._value));

    [MethodImpl(Lanes.Inline)]
    public static bool AnyGreater(Lanes128 a, Lanes128 b) => Vector128.GreaterThanAny(a._value, b._value);

    [MethodImpl(Lanes.Inline)]
    public static Complex Sum(Lanes128 a) => new(a._value[0], a._value[1]);
}
