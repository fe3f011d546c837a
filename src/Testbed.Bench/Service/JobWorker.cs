using System.Diagnostics;
using System.Diagnostics.Metrics;

namespace Testbed.Bench;

/// <summary>Works through the queue on one thread, so the devices never serve two jobs at once.</summary>
internal sealed class JobWorker
{
    // Live events are for eyes; a board can switch ten thousand times as often.
    // A browser on the bench's own computer draws each event, and takes that time from a fast measurement.
    private static readonly TimeSpan EventInterval = TimeSpan.FromMilliseconds(300);
    private static readonly TimeSpan DiskRetry = TimeSpan.FromSeconds(5);
    private readonly JobQueue _queue;
    private readonly JobStore _store;
    private readonly RequestPolicy _policy;
    private readonly DeviceDesk _desk;
    private readonly Counter<long> _finished;
    private readonly Histogram<double> _seconds;

    public JobWorker(JobQueue queue, JobStore store, RequestPolicy policy, DeviceDesk desk, Meter meter)
    {
        (_queue, _store, _policy, _desk) = (queue, store, policy, desk);
        _finished = meter.CreateCounter<long>("testbed.jobs.finished", "{job}", "Jobs that ended, by kind and status.");
        _seconds = meter.CreateHistogram<double>("testbed.jobs.duration", "s", "How long each job had the bench.");
        meter.CreateObservableGauge("testbed.jobs.waiting", () => queue.Waiting, "{job}", "Jobs in the queue.");
    }

    /// <summary>How often an idle board is looked at, to notice that it has gone or come back.</summary>
    public TimeSpan WatchInterval { get; init; } = TimeSpan.FromSeconds(3);

    /// <summary>Why the queue stands still, or null.</summary>
    public string? Trouble { get; private set; }

    /// <summary>Returns when <c>service.Cancellation</c> is cancelled.</summary>
    public void Run(JobContext service)
    {
        try
        {
            while (true)
            {
                if (_queue.Waiting == 0)
                {
                    _desk.Reclaim(service.Cancellation);
                }

                using var stop = CancellationTokenSource.CreateLinkedTokenSource(service.Cancellation);
                JobRecord? next = null;
                UntilStored(() => next = _queue.Take(WatchInterval, stop, service.Cancellation), service);
                if (next is null)
                {
                    continue;
                }

                var job = Work(next, service, stop.Token);
                // A client that sees the last job end may set a pattern at once.
                if (_queue.Waiting == 0)
                {
                    _desk.Release();
                }

                UntilStored(() => _queue.Finish(job), service);
            }
        }
        catch (OperationCanceledException) when (service.Cancellation.IsCancellationRequested)
        {
            service.Logger.LogInformation("Stopped with {Waiting} jobs waiting", _queue.Waiting);
        }
    }

    private JobRecord Work(JobRecord job, JobContext service, CancellationToken stop)
    {
        long start = Stopwatch.GetTimestamp(), lastProgress = 0, lastPattern = 0;
        double? limit = _policy.Bench.Service.MaxJobSeconds;
        using var timed = CancellationTokenSource.CreateLinkedTokenSource(stop);
        timed.CancelAfter(limit is { } seconds ? TimeSpan.FromSeconds(seconds) : Timeout.InfiniteTimeSpan);
        var report = new ProgressReport { Id = job.Id };
        var context = service with
        {
            Cancellation = timed.Token,
            Progress = progress =>
            {
                if (Due(ref lastProgress))
                {
                    _queue.Report(report = report with { Stage = progress.Stage, Done = progress.Done, Total = progress.Total });
                }
            },
            GainExpected = (readings, gainDb) =>
            {
                // A search that starts again counts its readings afresh.
                var earlier = report.Gains is [.., var last] && last.Readings < readings ? report.Gains : [];
                report = double.IsFinite(gainDb) ? report with { Gains = [.. earlier, new(readings, gainDb)] } : report;
                if (Due(ref lastProgress))
                {
                    _queue.Report(report);
                }
            },
            PatternApplied = (info, pattern) =>
            {
                if (Due(ref lastPattern))
                {
                    _desk.Show(info, pattern);
                }
            },
        };
        try
        {
            _desk.Lend(job.Id);
            using var input = InputWarnings.Listen(context.Warn);
            bool trusted = _queue.KindOf(job).Run(_store.Request(job.Id), _policy, _store.Folder(job.Id), context);
            job = job with { Status = RunStatus.Done, Trusted = trusted, Checked = _store.IsChecked(job.Id) };
        }
        catch (Exception e) when (e.GetBaseException() is OperationCanceledException && stop.IsCancellationRequested)
        {
            job = job with { Status = service.Cancellation.IsCancellationRequested ? RunStatus.Interrupted : RunStatus.Cancelled };
        }
        catch (Exception e) when (e.GetBaseException() is OperationCanceledException && timed.IsCancellationRequested)
        {
            string error = FormattableString.Invariant($"The job reached its time limit of {limit} s. Resume it, or raise service.maxJobSeconds.");
            job = job with { Status = RunStatus.Failed, Error = error };
        }
        catch (Exception e)
        {
            // Whatever went wrong fails this job and no other.
            service.Logger.LogWarning(e is TestbedException ? null : e, "The job {Id} failed: {Reason}", job.Id, e.Message);
            var code = e switch { BadInputException => ExitCode.BadInput, DeviceFaultException => ExitCode.DeviceFault, _ => ExitCode.Bug };
            job = job with { Status = RunStatus.Failed, Error = e.Message, Cure = (e as TestbedException)?.Cure, ExitCode = (int)code };
        }

        TagList tags = [new("kind", job.Kind), new("status", JsonShape.EnumName(job.Status))];
        _finished.Add(1, tags);
        _seconds.Record(Stopwatch.GetElapsedTime(start).TotalSeconds, tags);
        return job with { Finished = Stamps.Now };
    }

    // On a full disk the queue waits, rather than failing every job in it.
    private void UntilStored(Action store, JobContext service)
    {
        while (true)
        {
            try
            {
                store();
                Trouble = null;
                return;
            }
            catch (BadInputException e)
            {
                service.Logger.LogError("The queue waits: {Reason}", Trouble = e.Message);
                service.Cancellation.WaitHandle.WaitOne(DiskRetry);
                service.Cancellation.ThrowIfCancellationRequested();
            }
        }
    }

    private static bool Due(ref long last)
    {
        bool due = Stopwatch.GetElapsedTime(last) >= EventInterval;
        last = due ? Stopwatch.GetTimestamp() : last;
        return due;
    }
}
