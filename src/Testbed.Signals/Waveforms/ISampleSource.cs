namespace Testbed.Signals;

/// <summary>Received samples, addressed by their count since the stream or the recording began.</summary>
internal interface ISampleSource
{
    int Channels { get; }

    /// <summary>Fills <paramref name="samples"/> with I and Q of each channel in turn; full scale is 1.</summary>
    void Read(long from, Span<float> samples);

    /// <summary>Says that nothing before that sample will be read, so that a stream can let go of it.</summary>
    void Release(long before)
    {
    }
}
