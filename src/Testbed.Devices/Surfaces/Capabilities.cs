using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Devices;

/// <summary>A surface that can say which pattern it holds.</summary>
public interface IReadBack
{
    /// <summary>The latched pattern.</summary>
    SurfacePattern ReadPattern(CancellationToken cancellation);
}

/// <summary>A hybrid surface, which samples part of what falls on it.</summary>
public interface ISensing
{
    /// <summary>The Nc×T samples of the block just sent; throws <see cref="BlockLostException"/> when they are gone.</summary>
    ComplexMatrix ReadSensed(int symbols, CancellationToken cancellation);
}

/// <summary>A surface that goes to its safe state when the host falls silent.</summary>
public interface IWatchdog
{
    /// <summary>Arms the watchdog, also across reboots, until <see cref="Disarm"/>.</summary>
    void Arm(TimeSpan silence, CancellationToken cancellation);

    /// <summary>Lets the board hold its pattern without the host.</summary>
    void Disarm();
}

/// <summary>What moves a stored schedule on to its next pattern.</summary>
public enum StepSource
{
    /// <summary>A call of <see cref="IStoredSchedule.Advance"/>.</summary>
    Command,

    /// <summary>The board's own timer.</summary>
    Timer,

    /// <summary>An edge on the board's trigger line.</summary>
    Trigger,
}

/// <summary>A surface that stores a schedule and plays it by itself.</summary>
public interface IStoredSchedule
{
    /// <summary>Replaces the stored schedule.</summary>
    void Upload(IReadOnlyList<SurfacePattern> patterns, CancellationToken cancellation);

    /// <summary>Latches the first pattern and starts stepping; <paramref name="period"/> is the timer's.</summary>
    void Play(StepSource source, TimeSpan period, CancellationToken cancellation);

    /// <summary>Latches the next pattern.</summary>
    void Advance(CancellationToken cancellation);

    /// <summary>Stops stepping, and says how many patterns were latched since <see cref="Play"/>.</summary>
    int Halt(CancellationToken cancellation);
}
