using System.Diagnostics;

namespace Testbed.Bench;

/// <summary>Prepares and times the receiver that the settings name.</summary>
internal static class Decoding
{
    public static ReceiverSet Receivers(Settings settings) => MeasurementModel.Named(settings.Model).Receivers(settings);

    public static IDecoder Prepare(Settings settings, ArraySet blocks) => Receivers(settings).Prepare(settings.Receiver, blocks);

    /// <summary>The JIT optimises a method only after many calls and a pause, and the heap settles after about 150 decodes.</summary>
    public static void WarmUp(Action work)
    {
        var clock = Stopwatch.StartNew();
        for (int calls = 0; clock.Elapsed.TotalSeconds < (calls < 200 ? 3 : 1); calls++)
        {
            work();
        }
    }

    /// <summary>The median time of one decode, with <paramref name="threads"/> decoders at work side by side.</summary>
    public static TimeSpan MedianTime(IDecoder decoder, Func<IDecoder> another, ArraySet blocks, int repeats, int threads, CancellationToken cancellation)
    {
        double[] Ticks(IDecoder own)
        {
            double Once()
            {
                cancellation.ThrowIfCancellationRequested();
                long start = Stopwatch.GetTimestamp();
                own.Decode(blocks);
                return Stopwatch.GetTimestamp() - start;
            }

            WarmUp(() => Once());
            return [.. Enumerable.Range(0, repeats).Select(_ => Once())];
        }

        Task<double[]>[] others = [.. Enumerable.Range(1, threads - 1).Select(_ => Task.Factory.StartNew(() => Ticks(another()), TaskCreationOptions.LongRunning))];
        double[] ticks = [.. Ticks(decoder).Concat(others.SelectMany(task => task.GetAwaiter().GetResult())).Order()];
        return TimeSpan.FromSeconds(ticks[ticks.Length / 2] / Stopwatch.Frequency);
    }
}
