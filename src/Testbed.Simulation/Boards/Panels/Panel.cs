namespace Testbed.Simulation;

/// <summary>The physical surface behind an emulated board: it holds what the board latched. Thread-safe.</summary>
internal sealed class Panel(PanelPhysics physics, TimeSpan settleTime = default, TimeProvider? clock = null) : IEmulatedSurface
{
    private readonly Lock _gate = new();
    private readonly TimeProvider _clock = clock ?? TimeProvider.System;
    private SurfacePattern _latched = SurfacePattern.Filled(physics.Info.Elements, 0);
    private Complex[]? _leaving;
    private long _latchedAt;
    private ComplexMatrix? _sensed;

    /// <summary>A panel without flaws.</summary>
    public Panel(SurfaceInfo info)
        : this(new PanelPhysics(info, new EmulatorSettings(), new SeededRandom(0)))
    {
    }

    /// <summary>Raised on the board's thread with each pattern, before the board acknowledges it.</summary>
    public event Action<SurfacePattern>? Changed;

    public SurfaceInfo Info => physics.Info;

    /// <summary>What the board latched last; at first, state 0 everywhere.</summary>
    public SurfacePattern Latched => Volatile.Read(ref _latched);

    /// <summary>The Nc×T samples heard since the last latch, or null.</summary>
    public ComplexMatrix? Sensed => Volatile.Read(ref _sensed);

    /// <summary>Keeps the pattern, whose arrays must not change afterwards.</summary>
    public void Latch(SurfacePattern pattern)
    {
        lock (_gate)
        {
            _leaving = settleTime > TimeSpan.Zero ? Response().Reflection : null;
            (_latched, _latchedAt, _sensed) = (pattern, _clock.GetTimestamp(), null);
        }

        Changed?.Invoke(pattern);
    }

    /// <summary>While settling, each coefficient moves at a steady rate from its old value to its new one.</summary>
    public SurfaceResponse Response()
    {
        lock (_gate)
        {
            var response = physics.Response(_latched);
            if (_leaving is not null && _clock.GetElapsedTime(_latchedAt) / settleTime is < 1 and var done)
            {
                for (int n = 0; n < _leaving.Length; n++)
                {
                    response.Reflection[n] = (done * response.Reflection[n]) + ((1 - done) * _leaving[n]);
                }
            }

            return response;
        }
    }

    public void Sense(ComplexMatrix samples) => Volatile.Write(ref _sensed, samples);
}
