namespace Testbed.Numerics;

/// <summary>
/// A vector register of complex numbers, each as (real, imaginary). A kernel is written once against this
/// and compiled for each width. The operators treat the register as plain doubles.
/// </summary>
internal unsafe interface ILanes<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>The number of complex values.</summary>
    static abstract int Count { get; }

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator /(T a, T b);

    static abstract T Load(Complex* from);

    static abstract void Store(T value, Complex* to);

    /// <summary>Stores a[0], b[0], c[0], d[0], a[1] and so on.</summary>
    static abstract void StoreInterleaved(T a, T b, T c, T d, Complex* to);

    /// <summary>That number in every place, real and imaginary.</summary>
    static abstract T All(double value);

    /// <summary>a·b + c.</summary>
    static abstract T MultiplyAdd(T a, T b, T c);

    /// <summary>a·b − c in the real places and a·b + c in the imaginary ones.</summary>
    static abstract T MultiplySubtractAdd(T a, T b, T c);

    /// <summary>Real and imaginary parts exchanged.</summary>
    static abstract T Swap(T a);

    static abstract T Conjugate(T a);

    /// <summary>Each real part in both places.</summary>
    static abstract T Reals(T a);

    /// <summary>Each imaginary part in both places.</summary>
    static abstract T Imaginaries(T a);

    static abstract T Sqrt(T a);

    /// <summary>x where a > b, and y elsewhere.</summary>
    static abstract T WhereGreater(T a, T b, T x, T y);

    static abstract bool AnyGreater(T a, T b);

    static abstract Complex Sum(T a);
}
