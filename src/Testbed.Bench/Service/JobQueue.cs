using System.Collections.Concurrent;

namespace Testbed.Bench;

/// <summary>The queue is at its limit (HTTP 429).</summary>
internal sealed class QueueFullException(int limit) : Exception($"{limit} jobs are waiting, which is the limit. Try again later, or raise service.maxQueue.");

/// <summary>The one queue of the bench. Every change is on disk before it is announced.</summary>
internal sealed class JobQueue
{
    // A reading that is under way may end by itself, but not a long list.
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(1);
    private readonly object _gate = new();
    private readonly ConcurrentDictionary<string, LeaseLine> _lines = [];
    private readonly LinkedList<JobRecord> _waiting = [];
    private readonly JobStore _store;
    private readonly RequestPolicy _policy;
    private readonly EventHub _events;
    private (JobRecord Job, CancellationTokenSource Stop)? _running;
    private volatile ProgressReport? _progress;

    /// <summary>Takes up the jobs that were waiting when the service stopped, and marks the one that it was working on.</summary>
    public JobQueue(JobStore store, RequestPolicy policy, EventHub events)
    {
        (_store, _policy, _events) = (store, policy, events);
        foreach (var job in store.Inherited)
        {
            if (job is { Status: RunStatus.Queued, Kind: LeaseJob.KindName, Attempts: 0 })
            {
                store.Save(job with { Status = RunStatus.Cancelled, Error = "The service stopped while this lease waited." });
            }
            else if (job.Status == RunStatus.Queued)
            {
                _waiting.AddLast(job);
            }
            else if (job.Status == RunStatus.Running)
            {
                store.Save(job with { Status = RunStatus.Interrupted, Error = "The service stopped during this job." });
            }
        }
    }

    public int Waiting => _waiting.Count;

    public JobRecord Submit(JobKind kind, JsonObject request)
    {
        RequireRoom();
        string name = kind.Check(request, _policy);
        lock (_gate)
        {
            RequireRoom();
            var (job, limits) = (_store.Add(kind.Name, name, request), _policy.Bench.Service);
            if (kind is LeaseJob)
            {
                _lines[job.Id] = new LeaseLine(TimeSpan.FromSeconds(limits.LeaseIdleSeconds), limits.MaxBodyBytes);
            }

            return Enqueue(job);
        }
    }

    /// <summary>The line to the client of a lease that waits or runs; null for any other job.</summary>
    public LeaseLine? LineOf(string id) => _lines.GetValueOrDefault(id);

    /// <summary>What does the job's work.</summary>
    public JobKind KindOf(JobRecord job) => LineOf(job.Id) is { } line ? new LeaseJob { Client = line } : JobKind.Named(job.Kind);

    /// <summary>Ends a lease whose client has gone.</summary>
    public void Abandon(string id)
    {
        if (LineOf(id) is not { } line)
        {
            return;
        }

        line.Close("The client went away without giving the bench back.");
        Withdraw(id);
        Task.Delay(Grace).ContinueWith(
            _ =>
            {
                lock (_gate)
                {
                    if (LineOf(id) == line && line.IsBusy)
                    {
                        Cancel(id);
                    }
                }
            },
            TaskScheduler.Default);
    }

    /// <summary>Cancels a job if it still waits.</summary>
    public void Withdraw(string id)
    {
        lock (_gate)
        {
            if (_waiting.Any(job => job.Id == id))
            {
                Cancel(id);
            }
        }
    }

    /// <summary>The job with its progress; null when there is none of that id.</summary>
    public JobRecord? Find(string id) => _store.Find(id) is { } job
        ? job with { Progress = job.Status == RunStatus.Running && _progress is { } progress && progress.Id == id ? progress : null }
        : null;

    /// <summary>Cancels a waiting job at once; a running one ends as soon as its devices are safe.</summary>
    public JobRecord? Cancel(string id)
    {
        lock (_gate)
        {
            if (_running is var (running, stop) && running.Id == id)
            {
                stop.Cancel();
                return running;
            }

            if (_waiting.FirstOrDefault(job => job.Id == id) is { } waiting)
            {
                var cancelled = Record(waiting with { Status = RunStatus.Cancelled, Finished = Stamps.Now });
                _waiting.Remove(waiting);
                HangUp(id);
                return cancelled;
            }

            return _store.Find(id) is null ? null : throw new ConflictException($"The job {id} is neither waiting nor running here.");
        }
    }

    public JobRecord? Resume(string id)
    {
        lock (_gate)
        {
            if (_store.Find(id) is not { } job)
            {
                return null;
            }

            if (job.Status is RunStatus.Done or RunStatus.Running || _running?.Job.Id == id || _waiting.Any(waiting => waiting.Id == id))
            {
                throw new ConflictException($"The job {id} is {JsonShape.EnumName(job.Status)}; only one that was interrupted, cancelled or failed can be resumed.");
            }

            // Saving it would overwrite a file that is damaged, or of a later release.
            if (!JobKind.All.Any(kind => kind.Name == job.Kind))
            {
                throw new ConflictException($"The job {id} cannot be read, so it cannot be resumed. {job.Error}");
            }

            RequireRoom();
            job = job with { Status = RunStatus.Queued, Finished = null, Error = null, Cure = null, ExitCode = null };
            _store.Save(job);
            return Enqueue(job);
        }
    }

    /// <summary>Waits for the next job and marks it as running; null when none came in time. <paramref name="stop"/> is cancelled when the job is.</summary>
    public JobRecord? Take(TimeSpan patience, CancellationTokenSource stop, CancellationToken stopping)
    {
        using var wake = stopping.Register(Wake);
        lock (_gate)
        {
            if (_waiting.Count == 0 && !stopping.IsCancellationRequested)
            {
                Monitor.Wait(_gate, patience);
            }

            stopping.ThrowIfCancellationRequested();
            if (_waiting.First?.Value is not { } next)
            {
                return null;
            }

            var job = Record(next with { Status = RunStatus.Running, Started = Stamps.Now, Attempts = next.Attempts + 1 });
            _waiting.RemoveFirst();
            _running = (job, stop);
            return job;
        }
    }

    public void Report(ProgressReport progress) => _events.Publish("progress", _progress = progress);

    public void Finish(JobRecord job)
    {
        lock (_gate)
        {
            (_running, _progress) = (null, null);
            Record(job with { Error = job.Error ?? LineOf(job.Id)?.Loss });
            HangUp(job.Id);
        }
    }

    private void HangUp(string id)
    {
        _lines.TryRemove(id, out var line);
        line?.Dispose();
    }

    private JobRecord Enqueue(JobRecord job)
    {
        _waiting.AddLast(job);
        _events.Publish("job", job);
        Wake();
        return job;
    }

    private JobRecord Record(JobRecord job)
    {
        _store.Save(job);
        _events.Publish("job", job);
        return job;
    }

    private void RequireRoom()
    {
        if (Waiting >= _policy.Bench.Service.MaxQueue)
        {
            throw new QueueFullException(_policy.Bench.Service.MaxQueue);
        }
    }

    private void Wake()
    {
        lock (_gate)
        {
            Monitor.PulseAll(_gate);
        }
    }
}
