using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Devices;

/// <summary>A radio that sends and receives samples: it shapes each block into a burst, and cuts it out of what comes back.</summary>
/// <param name="driver">The name of the driver.</param>
/// <param name="stream">The samples, which this radio owns.</param>
/// <param name="waveform">The waveform.</param>
/// <param name="settle">The surface's settling time, which lengthens the pause between blocks.</param>
/// <param name="phaseLost">Called when sync is found anew under any pattern but the reference, so that nothing can join the phases before and after.</param>
internal sealed class SampleRadio(string driver, ISampleStream stream, Waveform waveform, TimeSpan settle, Action? phaseLost = null) : IRadio
{
    // Commands to a board take up to this long; a probe further off than the limit would only hold up the start.
    private const double CommandSeconds = 0.01, MaxProbeSeconds = 2;
    private long _serial;
    private bool _lostLast, _delivered;

    public ISampleStream Stream => stream;

    public Waveform Waveform => waveform;

    public BurstReceiver Receiver { get; } = new(waveform, stream, pathGain: stream.PathGain);

    /// <summary>This very matrix is sent under the reference pattern and no other, so a block of it must be heard.</summary>
    public ComplexMatrix? ReferenceSignal { get; set; }

    /// <summary>The block last received, with its raw samples.</summary>
    public Reception? Last { get; private set; }

    /// <summary>The samples that may pass between a command to the board and a burst that follows it.</summary>
    public double Turnaround => stream.Latency + (CommandSeconds * waveform.Settings.SampleRateHz);

    public RadioInfo Open(CancellationToken cancellation)
    {
        stream.Open(cancellation);
        return new RadioInfo(driver, stream.Identity, stream.Channels, waveform.TransmitAntennas);
    }

    public ComplexMatrix Capture(BlockRequest request, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        Synchronise(request);
        try
        {
            return Receive(Send(request, null), request);
        }
        finally
        {
            Rest();
        }
    }

    /// <summary>Unless they are known, finds timing and carrier under the pattern that is on.</summary>
    public void Synchronise(BlockRequest request)
    {
        if (Receiver.Locked)
        {
            return;
        }

        double rate = waveform.Settings.SampleRateHz;
        long[] probes = waveform.Probes(Math.Min(Turnaround + (settle.TotalSeconds * rate), MaxProbeSeconds * rate));
        var empty = request with { Transmit = new ComplexMatrix(waveform.TransmitAntennas, 0) };
        float[] leader = waveform.Leader();
        float[][] bursts = [.. probes.Select((_, i) => waveform.Burst(_serial + i, empty.Transmit))];
        long from = stream.Received, first = _serial;
        _serial += probes.Length;
        ForgetUnlessReference(request);
        try
        {
            long start = stream.Send(leader, null, empty);
            for (int i = 0; i < probes.Length; i++)
            {
                stream.Send(bursts[i], start + probes[i], empty);
            }

            Require(Receiver.Acquire(start, from, from + waveform.LeaderSamples + stream.MaxLatency), request);
            for (int i = 0; i < probes.Length; i++)
            {
                Require(Receiver.Probe(start + probes[i], first + i, request.Frame), request);
            }

            if (!IsReference(request))
            {
                Receiver.ForgetReference();
                ForgetUnlessReference(request);
                if (_delivered)
                {
                    phaseLost?.Invoke();
                }
            }
        }
        catch (BlockLostException)
        {
            Receiver.Unlock();
            throw;
        }
        finally
        {
            Rest();
        }
    }

    /// <summary>Queues a block at a transmitted sample, or as soon as possible.</summary>
    public Burst Send(BlockRequest request, long? at)
    {
        long serial = _serial++;
        return new Burst(stream.Send(waveform.Burst(serial, request.Transmit), at, request), serial, request.Transmit.Columns, request.Frame, IsReference(request) ? request.Transmit : null);
    }

    /// <summary>Waits for a block that was sent.</summary>
    public ComplexMatrix Receive(Burst burst, BlockRequest request)
    {
        try
        {
            (Last, var fault) = Receiver.Receive(burst);
            Require(fault, request);
            (_lostLast, _delivered) = (false, true);
            return Last!.Block;
        }
        catch (BlockLostException)
        {
            // After a slip the samples are looked for in the wrong place, again and again.
            if (_lostLast)
            {
                Receiver.Unlock();
            }

            _lostLast = !_lostLast;
            throw;
        }
    }

    /// <summary>Sends nothing more, and keeps no samples until the next burst.</summary>
    public void Rest()
    {
        stream.Silence();
        stream.Release(long.MaxValue);
    }

    public void StopTransmitting() => stream.Silence();

    public void Dispose() => stream.Dispose();

    public static void Require(BurstFault? fault, BlockRequest request)
    {
        if (fault is not null)
        {
            throw new BlockLostException($"In block {request.Index}, {fault.Cause}.", fault.Cure);
        }
    }

    // The probes are timed against the channel of the last reference, which another pattern does not have.
    private void ForgetUnlessReference(BlockRequest request)
    {
        if (!IsReference(request))
        {
            Receiver.Expect(null, request.Frame);
        }
    }

    private bool IsReference(BlockRequest request) => ReferenceEquals(request.Transmit, ReferenceSignal);
}
