using System.Diagnostics;
using Testbed.Numerics;
using Testbed.Receivers;

namespace Testbed.Bench;

/// <summary>Runs the receiver that the settings name.</summary>
internal static class Decoding
{
    public const string StaticPathFlag = "staticPath";

    public static IDecoder Prepare(Settings settings, ArraySet blocks)
    {
        var options = MeasurementModel.Named(settings.Model).Options(settings);
        if (blocks.Find(StaticPathFlag) is { Data: [{ Real: 1 }] })
        {
            options = options with { StaticPath = true };
        }

        return SweptDecoding.Wrap(Decoders.Prepare(settings.Model, settings.Receiver, SweptDecoding.FirstFrequency(blocks), options), blocks);
    }

    /// <summary>Prepares and decodes.</summary>
    public static (IDecoder Decoder, Estimate Estimate) Run(Settings settings, ArraySet blocks, CancellationToken cancellation) => Aside.Run(
        () =>
        {
            var decoder = Prepare(settings, blocks);
            return (decoder, decoder.Decode(blocks));
        },
        cancellation);

    /// <summary>The block file with a flag for a static path, so that it decodes rightly on its own.</summary>
    public static ArraySet Marked(ArraySet blocks, Settings settings) =>
        settings.StaticPath ? blocks.With(new ArraySet { [StaticPathFlag] = ComplexArray.FromWhole([1]) }) : blocks;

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
