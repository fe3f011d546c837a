namespace Testbed.Devices;

/// <summary>A way to get bursts on the air. Its members are those of <see cref="ISampleStream"/>.</summary>
internal interface ISoapyTransmitter
{
    /// <summary>The samples by which it runs ahead of the air.</summary>
    long Lead { get; }

    long NextSent { get; }

    long Send(float[] samples, long? at);

    /// <summary>Throws <see cref="BlockLostException"/> if a burst that starts before that sample is known not to have gone out whole.</summary>
    void Confirm(long before);

    void Silence();
}
