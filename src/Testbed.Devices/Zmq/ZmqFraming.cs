using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>Gives each received message its place in the stream, and refuses messages of another form than the settings say.</summary>
internal sealed class ZmqFraming(ZmqSettings settings, int channels)
{
    private const int SampleBytes = 8, MaxUnconfirmed = 200;
    private int _unconfirmed;
    private (long Offset, int Bytes)? _previous;
    private double _suspectedItem;
    private long _next, _shift;

    /// <summary>Whether the offsets have shown that an item has as many channels as we expect.</summary>
    public bool Confirmed { get; private set; } = !settings.ReceiveTags;

    /// <summary>The count of the first sample, which jumps over samples that were lost, and the samples' bytes.</summary>
    public (long From, ReadOnlyMemory<byte> Samples) Place(ReadOnlyMemory<byte> message)
    {
        var header = TagHeader.Read(message.Span);
        if (header.HasValue != settings.ReceiveTags)
        {
            throw new DeviceFaultException(
                $"Header mismatch: the messages from {settings.Receive} {(header.HasValue ? "start with a tag header, and radio.zmq.receiveTags is false" : "have no tag header, and radio.zmq.receiveTags is true")}.",
                "Make it agree with \"Pass Tags\" of the flowgraph's ZeroMQ sink.");
        }

        var samples = message[(header?.Length ?? 0)..];
        if (header is var (_, offset))
        {
            CheckItemSize(offset, samples.Length);

            // A flowgraph that was restarted counts from zero again; ours must not run backwards.
            _shift = _previous is null || offset + _shift < _next ? _next - offset : _shift;
            (_next, _previous) = (offset + _shift, (offset, samples.Length));
        }

        if (Confirmed && samples.Length % (channels * SampleBytes) != 0)
        {
            throw WrongChannels($"a message of {samples.Length} bytes, which is no whole number of {channels} complex floats");
        }

        long from = _next;
        _next += samples.Length / (channels * SampleBytes);
        return (from, samples);
    }

    // Offsets count items, so two of them give an item's size. One odd size may be a dropped message; the same one twice is not.
    private void CheckItemSize(long offset, int bytes)
    {
        if (!Confirmed && ++_unconfirmed > MaxUnconfirmed)
        {
            throw new DeviceFaultException(
                $"Header mismatch: the offsets in the tag headers from {settings.Receive} do not count its samples.",
                "Use GNU Radio's own ZeroMQ sink, or send no header and set radio.zmq.receiveTags to false.");
        }

        if (!Confirmed && bytes > 0 && _previous is { } previous && offset > previous.Offset)
        {
            double item = (double)previous.Bytes / (offset - previous.Offset);
            Confirmed = item == channels * SampleBytes;
            if (!Confirmed && item == _suspectedItem && double.IsInteger(item))
            {
                throw WrongChannels($"items of {item} bytes, which is {item / SampleBytes} channels of complex floats");
            }

            _suspectedItem = item;
        }
    }

    private DeviceFaultException WrongChannels(string found) => new(
        $"Wrong channel count: {settings.Receive} sends {found}, and receiveAntennas is {channels}.",
        "Set receiveAntennas, or the vector length of the flowgraph's ZeroMQ sink; its type must be complex.");
}
