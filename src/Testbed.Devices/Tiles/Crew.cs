using System.Runtime.ExceptionServices;

namespace Testbed.Devices;

/// <summary>Runs one blocking call for each board at the same time. The threads are its own, since the pool adds threads too slowly.</summary>
internal sealed class Crew : IDisposable
{
    private readonly Thread[] _threads;
    private readonly Exception?[] _failures;
    private readonly object _gate = new();
    private Action<int>? _work;
    private long _round;
    private int _busy;

    public Crew(int size)
    {
        _failures = new Exception?[size];
        _threads = [.. Enumerable.Range(1, size - 1).Select(index => new Thread(() => Serve(index)) { IsBackground = true, Name = $"Tile {index + 1}" })];
        Array.ForEach(_threads, thread => thread.Start());
    }

    /// <summary>Returns once every call has ended, and then throws the first one's failure, if any.</summary>
    public void Run(Action<int> work)
    {
        Begin(work);
        Attempt(work, 0);
        lock (_failures)
        {
            while (Volatile.Read(ref _busy) > 0)
            {
                Monitor.Wait(_failures);
            }
        }

        if (Array.Find(_failures, failure => failure is not null) is { } first)
        {
            ExceptionDispatchInfo.Throw(first);
        }
    }

    public void Dispose()
    {
        Begin(null);
        Array.ForEach(_threads, thread => thread.Join());
    }

    private void Begin(Action<int>? work)
    {
        lock (_gate)
        {
            (_work, _busy) = (work, _threads.Length);
            _round++;
            Monitor.PulseAll(_gate);
        }
    }

    private void Serve(int index)
    {
        for (long done = 0; Next(done) is { } work; done++)
        {
            Attempt(work, index);
            if (Interlocked.Decrement(ref _busy) == 0)
            {
                lock (_failures)
                {
                    Monitor.Pulse(_failures);
                }
            }
        }
    }

    private Action<int>? Next(long done)
    {
        lock (_gate)
        {
            while (_round == done)
            {
                Monitor.Wait(_gate);
            }

            return _work;
        }
    }

    private void Attempt(Action<int> work, int index)
    {
        try
        {
            _failures[index] = null;
            work(index);
        }
        catch (Exception failure)
        {
            _failures[index] = failure;
        }
    }
}
