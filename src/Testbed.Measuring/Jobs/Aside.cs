namespace Testbed.Measuring;

/// <summary>Arithmetic cannot be cancelled, so it runs on a thread of its own, and is left behind when the job is.</summary>
internal static class Aside
{
    /// <summary>The work must touch no device and write no file.</summary>
    public static T Run<T>(Func<T> work, CancellationToken cancellation)
    {
        var task = Task.Factory.StartNew(work, cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        Task.WaitAny([task], cancellation);
        return task.GetAwaiter().GetResult();
    }
}
