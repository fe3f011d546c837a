using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Devices;

/// <summary>A surface on this machine's pins, with a sync output and a trigger input. Its stored schedule lives in the host.</summary>
/// <param name="bus">The pins, which the surface opens and disposes.</param>
/// <param name="info">What the surface is, since it cannot be asked.</param>
internal abstract class GpioSurface(GpioBus bus, SurfaceInfo info) : ISurface, IStoredSchedule, IScheduleProgress
{
    // Trigger edges come on another thread.
    private readonly Lock _gate = new();
    private int[][] _schedule = [];
    private StepSource? _source;
    private int _steps;
    private DeviceFaultException? _triggerFault;

    protected GpioBus Bus => bus;

    public SurfaceInfo Open(CancellationToken cancellation)
    {
        bus.Open();
        return info;
    }

    public void Apply(SurfacePattern pattern, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        Replace(States(pattern));
    }

    public void MakeSafe() => Replace(null);

    public void Upload(IReadOnlyList<SurfacePattern> patterns, CancellationToken cancellation)
    {
        int[][] schedule = [.. patterns.Select(States)];
        lock (_gate)
        {
            (_schedule, _source, _steps) = (schedule, null, 0);
        }
    }

    public void Play(StepSource source, TimeSpan period, CancellationToken cancellation)
    {
        if (source is not (StepSource.Command or StepSource.Trigger))
        {
            throw new BadInputException("A board on GPIO pins has no timer, and the host's is too uneven to pair samples with patterns.", "Step by command, or by a trigger line.");
        }

        if (_schedule.Length == 0)
        {
            throw new BadInputException("No pattern is stored.", "Upload a schedule before playing it.");
        }

        bus.Port.Require(source != StepSource.Trigger || bus.Port.Trigger is not null, "a trigger pin to step by");
        lock (_gate)
        {
            bus.Guarded(() => bus.WatchTrigger(OnTrigger));
            (_source, _steps, _triggerFault) = (source, 0, null);
            Step(source);
        }
    }

    public void Advance(CancellationToken cancellation)
    {
        if (!Step(StepSource.Command))
        {
            throw new BadInputException("No stored pattern is waiting for a step by command.", "Play the schedule, stepped by command, from its start.");
        }
    }

    public int Steps(CancellationToken cancellation)
    {
        lock (_gate)
        {
            return _triggerFault is { } fault ? throw fault : _steps;
        }
    }

    public int Halt(CancellationToken cancellation)
    {
        lock (_gate)
        {
            _source = null;
            return Steps(cancellation);
        }
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _source = null;
        }

        // Outside the lock: the library waits for its callback thread.
        bus.Dispose();
    }

    /// <summary>Puts checked states on the outputs; null is the safe state. It is never cancelled half-way.</summary>
    protected abstract void Drive(int[]? states);

    // A copy, so that what was checked is what is driven.
    private int[] States(SurfacePattern pattern)
    {
        pattern = pattern with { States = [.. pattern.States] };
        info.Check(pattern);
        return pattern.Scattering is null || Array.TrueForAll(pattern.Scattering.Data, entry => entry == 1)
            ? pattern.States
            : throw new BadInputException($"A {info.Driver} board takes no scattering matrix.", "Use the ris model with it.");
    }

    private void Replace(int[]? states)
    {
        lock (_gate)
        {
            _source = null;
            Latch(states);
        }
    }

    private void Latch(int[]? states) => bus.Guarded(() =>
    {
        bus.Set(bus.Port.Sync, false);
        Drive(states);
        bus.Set(bus.Port.Sync, true);
        bus.Set(bus.Port.Sync, false);
    });

    private bool Step(StepSource source)
    {
        lock (_gate)
        {
            if (_source != source || _steps == _schedule.Length)
            {
                return false;
            }

            Latch(_schedule[_steps]);
            _steps++;
            return true;
        }
    }

    // An exception on the library's thread would end the process, so it waits for the next call.
    private void OnTrigger()
    {
        lock (_gate)
        {
            try
            {
                Step(StepSource.Trigger);
            }
            catch (DeviceFaultException fault)
            {
                (_triggerFault, _source) = (fault, null);
            }
        }
    }
}
