using Testbed.Signals;

namespace Testbed.Devices;

/// <summary>
/// A transmitter and a receiver that both run without a break, with silence between bursts, so that a sample's count is
/// its time. Reading waits for the samples, and throws <see cref="BlockLostException"/> for any that were lost.
/// </summary>
internal interface ISampleStream : ISampleSource, IDisposable
{
    string Identity { get; }

    /// <summary>A known gain between the transmitted and the received samples; 1 on a real link.</summary>
    double PathGain => 1;

    /// <summary>The usual number of samples from handing a burst over to having it back.</summary>
    long Latency { get; }

    /// <summary>The most samples that this may ever take.</summary>
    long MaxLatency { get; }

    /// <summary>The earliest transmitted sample that a burst handed over now is sure to make.</summary>
    long NextSent { get; }

    /// <summary>The count of received samples; nothing sent from now on can lie before it.</summary>
    long Received { get; }

    void Open(CancellationToken cancellation);

    /// <summary>Queues samples after those already queued, and returns the place of the first.</summary>
    /// <param name="samples">I and Q of each antenna in turn.</param>
    /// <param name="at">Where they must start; null is as soon as possible.</param>
    /// <param name="block">The block that they belong to.</param>
    long Send(float[] samples, long? at, BlockRequest block);

    /// <summary>Does work with the stream's time stopped. Only a simulation may ask for it, since a real transmitter runs dry meanwhile.</summary>
    T Paused<T>(Func<T> work) => work();

    /// <summary>Drops the samples that are queued.</summary>
    void Silence();

    /// <summary>The board's schedule in this stream's time, which for a simulated channel is not the wall clock's.</summary>
    IStoredSchedule InStep(IStoredSchedule board) => board;
}
