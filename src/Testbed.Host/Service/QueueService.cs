using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Testbed.Bench;

namespace Testbed.Host;

/// <summary>The job worker as a hosted service, on a thread of its own since devices block.</summary>
internal sealed class QueueService(JobWorker worker, JobContext context) : BackgroundService
{
    protected override Task ExecuteAsync(CancellationToken stoppingToken) => Task.Factory.StartNew(
        () => worker.Run(context with { Cancellation = stoppingToken }), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
}

/// <summary>Unhealthy when the queue cannot move; degraded when the board is gone.</summary>
internal sealed class BenchHealth(JobWorker worker, DeviceDesk desk) : IHealthCheck
{
    public Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default) => Task.FromResult(
        worker.Trouble is { } trouble ? HealthCheckResult.Unhealthy(trouble)
        : desk.State.Surface.Error is { } error ? HealthCheckResult.Degraded(error)
        : HealthCheckResult.Healthy());
}
