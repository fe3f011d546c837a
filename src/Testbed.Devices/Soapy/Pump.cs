using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>The threads that move a radio's samples, the lock that they share with its caller, and their first fault.</summary>
internal sealed class Pump(CancellationToken cancellation) : IDisposable
{
    private readonly List<Thread> _threads = [];
    private TestbedException? _fault;
    private volatile bool _stopping;

    public object Gate { get; } = new();

    public bool Running => !_stopping;

    /// <summary>Repeats a step, which must return now and then, on a thread of its own.</summary>
    public void Repeat(string name, Action step)
    {
        _threads.Add(new Thread(() => Run(step)) { IsBackground = true, Name = name, Priority = ThreadPriority.AboveNormal });
        _threads[^1].Start();
    }

    /// <summary>Changes what others may be waiting for.</summary>
    public void Change(Action change)
    {
        lock (Gate)
        {
            change();
            Monitor.PulseAll(Gate);
        }
    }

    /// <summary>Waits in the caller's thread. The pumps end with a fault when the device falls silent, so no wait is endless.</summary>
    public void Await(Func<bool> done)
    {
        lock (Gate)
        {
            while (_fault is null && !done())
            {
                cancellation.ThrowIfCancellationRequested();
                Monitor.Wait(Gate, 50);
            }

            if (_fault is not null)
            {
                throw _fault;
            }
        }
    }

    public void Dispose()
    {
        Change(() => _stopping = true);
        _threads.ForEach(thread => thread.Join());
    }

    private void Run(Action step)
    {
        try
        {
            while (Running)
            {
                step();
            }
        }
        catch (TestbedException fault)
        {
            Change(() => (_fault, _stopping) = (_fault ?? fault, true));
        }
    }
}
