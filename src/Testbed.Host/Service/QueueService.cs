using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;

namespace Testbed.Host;

/// <summary>The job worker as a hosted service, on a thread of its own since devices block.</summary>
internal sealed class QueueService(JobWorker worker, JobContext context, IHostApplicationLifetime lifetime) : BackgroundService
{
    protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
        Task.Factory.StartNew(() => Work(stoppingToken), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    // The host stops this service only after the last request has ended, and the devices cannot wait for that.
    private void Work(CancellationToken stoppingToken)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(stoppingToken, lifetime.ApplicationStopping);
        // A service that cannot listen must not begin a job.
        if (WaitHandle.WaitAny([stop.Token.WaitHandle, lifetime.ApplicationStarted.WaitHandle]) == 1)
        {
            worker.Run(context with { Cancellation = stop.Token });
        }
    }
}

/// <summary>Unhealthy when the queue cannot move; degraded when the board is gone.</summary>
internal sealed class BenchHealth(JobWorker worker, DeviceDesk desk) : IHealthCheck
{
    public Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default) => Task.FromResult(
        worker.Trouble is { } trouble ? HealthCheckResult.Unhealthy(trouble)
        : desk.State.Surface.Error is { } error ? HealthCheckResult.Degraded(error)
        : HealthCheckResult.Healthy());
}
