namespace Testbed.Bench;

/// <summary>The surface as the service last saw it.</summary>
internal sealed record SurfaceState
{
    public string Driver { get; init; } = "";

    public string Serial { get; init; } = "";

    public bool Emulated { get; init; }

    public int Rows { get; init; }

    public int Columns { get; init; }

    /// <summary>How many states an element has.</summary>
    public int StateCount { get; init; }

    /// <summary>The state of each element in reading order, -1 for off; null when it is not known.</summary>
    public IReadOnlyList<int>? States { get; init; }

    /// <summary>Why the board could not be opened.</summary>
    public string? Error { get; init; }
}

/// <summary>The devices, and the job that has them, if any.</summary>
internal sealed record DeviceState(string? BusyWith, SurfaceState Surface, string Radio);

/// <summary>The service is in no state to do that now (HTTP 409).</summary>
internal sealed class ConflictException(string message) : Exception(message);

/// <summary>Holds the board between jobs, so that no other process takes it, and lends it to one job at a time.</summary>
internal sealed class DeviceDesk(Settings bench, EventHub events, ILogger logger) : IDisposable
{
    private readonly Lock _gate = new();
    private SurfaceRig? _idle;
    private volatile string? _job;
    private volatile SurfaceState _surface = new() { Driver = bench.Surface.Driver, Emulated = SurfaceRig.IsEmulated(bench.Surface) };

    public DeviceState State => new(_job, _surface, bench.Radio.Driver);

    /// <summary>The surface that <see cref="State"/> shows; null until one has been seen.</summary>
    public SurfaceInfo? Info { get; private set; }

    /// <summary>Lets go of the board, for the job to open.</summary>
    public void Lend(string job)
    {
        lock (_gate)
        {
            _job = job;
            Close();
        }

        events.Publish("devices", State);
    }

    /// <summary>Marks the board as free.</summary>
    public void Release() => _job = null;

    /// <summary>Takes the board back, or looks whether it is still there. One that is gone is shown as such.</summary>
    public void Reclaim(CancellationToken cancellation)
    {
        lock (_gate)
        {
            Release();
            try
            {
                bool held = _idle is not null;
                var rig = Open(cancellation);
                var pattern = rig.Surface.Find<IReadBack>()?.ReadPattern(cancellation);
                if (!held || (pattern is not null && _surface.States?.SequenceEqual(pattern.States) != true))
                {
                    Show(rig.Info, pattern, rig.Emulated is not null);
                }
            }
            catch (TestbedException e)
            {
                Lost(e);
            }
        }
    }

    public void SetPattern(int[] states, CancellationToken cancellation)
    {
        lock (_gate)
        {
            if (_job is { } job)
            {
                throw new ConflictException($"The job {job} has the surface. Wait for it, or cancel it.");
            }

            try
            {
                var (rig, pattern) = (Open(cancellation), new SurfacePattern(states));
                rig.Info.Check(pattern);
                rig.Surface.Apply(pattern, cancellation);
                Show(rig.Info, pattern, rig.Emulated is not null);
            }
            catch (DeviceFaultException e)
            {
                Lost(e);
                throw;
            }
        }
    }

    public void Show(SurfaceInfo info, SurfacePattern? pattern, bool? emulated = null)
    {
        Info = info;
        _surface = new SurfaceState
        {
            Driver = info.Driver,
            Serial = info.Serial,
            Emulated = emulated ?? _surface.Emulated,
            Rows = info.Rows,
            Columns = info.Columns,
            StateCount = info.Table.States,
            States = pattern?.States,
        };
        events.Publish("devices", State);
    }

    public void Dispose()
    {
        lock (_gate)
        {
            Close();
        }
    }

    private SurfaceRig Open(CancellationToken cancellation) =>
        _idle ??= SurfaceRig.Open(bench.Surface, ExperimentDesign.Wanted(bench), bench.Seed, logger, cancellation);

    private void Lost(TestbedException cause)
    {
        Close();
        if (_surface.Error != cause.Message)
        {
            logger.LogWarning("The surface is not available: {Reason}", cause.Message);
        }

        _surface = _surface with { States = null, Error = cause.Message };
        events.Publish("devices", State);
    }

    private void Close()
    {
        _idle?.Dispose();
        _idle = null;
    }
}
