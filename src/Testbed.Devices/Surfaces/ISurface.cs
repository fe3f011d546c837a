using Testbed.Signals;

namespace Testbed.Devices;

/// <summary>
/// A reconfigurable surface. Calls block, come from one thread at a time, and throw
/// <see cref="Numerics.DeviceFaultException"/> once the driver's own retries are spent.
/// </summary>
public interface ISurface : IDisposable
{
    /// <summary>How many commands had to be sent again.</summary>
    int Retries => 0;

    /// <summary>Connects, takes sole ownership of the board, and says what it is. Disposing leaves the last pattern on.</summary>
    SurfaceInfo Open(CancellationToken cancellation);

    /// <summary>Returns once the board has latched the pattern.</summary>
    void Apply(SurfacePattern pattern, CancellationToken cancellation);

    /// <summary>Whether the last pattern has held since it was applied; if not, a block captured meanwhile is in doubt.</summary>
    bool Confirm(CancellationToken cancellation) => true;

    /// <summary>Puts the surface in its safe state. It takes no token, since it runs after a cancellation.</summary>
    void MakeSafe();

    /// <summary>An optional capability such as <see cref="IReadBack"/>, or null when this board lacks it.</summary>
    T? Find<T>()
        where T : class => this as T;
}
