using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace Testbed.Bench;

/// <summary>
/// Hands trials to threads and adds their results in trial order, so the sums are the same to the last
/// bit on any number of threads, and a checkpoint is always a whole number of trials.
/// </summary>
internal sealed class TrialScheduler(IReadOnlyList<SweepPoint> points, SweepState state, int trials, bool onBench, Action checkpoint, JobContext job)
{
    // How far threads may run ahead of the slowest trial, which bounds the memory.
    private const int MaxAhead = 1024;
    private static readonly TimeSpan CheckpointInterval = TimeSpan.FromSeconds(2);
    private readonly object _gate = new();
    private readonly Dictionary<long, (int Point, TrialRow[] Rows)> _finished = [];
    private long _handedOut, _added, _done = state.Points.Sum(point => (long)point.Done), _lastCheckpoint = Stopwatch.GetTimestamp();
    private int _point = -1, _trial;
    private Lazy<TrialSource>? _simulator;
    private ExceptionDispatchInfo? _failure;

    public void Run(int threads)
    {
        Thread[] others = [.. Enumerable.Range(1, threads - 1).Select(_ => new Thread(Work) { IsBackground = true })];
        Array.ForEach(others, thread => thread.Start());
        Work();
        Array.ForEach(others, thread => thread.Join());
        checkpoint();
        _failure?.Throw();
    }

    private void Work()
    {
        try
        {
            (int Point, PointTrials? Trials) mine = (-1, null);
            while (Next() is var (order, point, trial, simulator))
            {
                job.Cancellation.ThrowIfCancellationRequested();
                mine = mine.Point == point ? mine : (point, new PointTrials(points[point], simulator, onBench, job));
                Add(order, point, Rows(mine.Trials!, point, state.Shard + ((long)trial * state.Shards), simulator));
            }
        }
        catch (Exception e)
        {
            lock (_gate)
            {
                _failure ??= ExceptionDispatchInfo.Capture(e);
                Monitor.PulseAll(_gate);
            }
        }
    }

    private TrialRow[] Rows(PointTrials runner, int point, long index, Lazy<TrialSource> simulator)
    {
        try
        {
            return runner.Run(index);
        }
        // A point whose training cannot be designed is a gap in the curve, not the end of the sweep.
        catch (BadInputException e) when (!onBench && !simulator.IsValueCreated)
        {
            return [.. points[point].Receivers.Select(_ => new TrialRow([], e.Message))];
        }
    }

    private (long Order, int Point, int Trial, Lazy<TrialSource> Simulator)? Next()
    {
        lock (_gate)
        {
            while (_failure is null && _handedOut - _added >= MaxAhead)
            {
                Monitor.Wait(_gate);
            }

            while (_point < 0 || _trial >= trials || Hopeless(state.Points[_point]))
            {
                if (_point + 1 == points.Count)
                {
                    return null;
                }

                var settings = points[++_point].Settings;
                (_trial, _simulator) = (state.Points[_point].Done, new Lazy<TrialSource>(() => new TrialSource(settings)));
            }

            return _failure is null ? (_handedOut++, _point, _trial++, _simulator!) : null;
        }
    }

    private static bool Hopeless(PointState point) => point.Rows.All(row => row.Refusal is not null);

    private void Add(long order, int point, TrialRow[] rows)
    {
        lock (_gate)
        {
            _finished[order] = (point, rows);
            for (; _finished.Remove(_added, out var next); _added++)
            {
                Tally(state.Points[next.Point], next.Rows);
            }

            Monitor.PulseAll(_gate);
            job.Progress(new JobProgress("Sweeping", _done, (long)trials * points.Count));
            if (Stopwatch.GetElapsedTime(_lastCheckpoint) > CheckpointInterval)
            {
                checkpoint();
                _lastCheckpoint = Stopwatch.GetTimestamp();
            }
        }
    }

    private void Tally(PointState point, TrialRow[] rows)
    {
        foreach (var (row, result) in point.Rows.Zip(rows))
        {
            row.Refusal ??= result.Refusal;
            foreach (var (name, value) in result.Figures)
            {
                if (double.IsFinite(value * value))
                {
                    row.Of(name).Add(1, value, value * value);
                }
            }
        }

        int done = Hopeless(point) ? trials : point.Done + 1;
        (_done, point.Done) = (_done + done - point.Done, done);
    }
}
