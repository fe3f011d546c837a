namespace Testbed.Devices;

/// <summary>A way to get bursts on the air. Most members are those of <see cref="ISampleStream"/>.</summary>
internal interface ISoapyTransmitter
{
    /// <summary>The samples by which it runs ahead of the air.</summary>
    long Lead { get; }

    long NextSent { get; }

    /// <summary>The received sample by which all that was handed over before <see cref="Silence"/> has been on the air.</summary>
    long Quiet { get; }

    long Send(float[] samples, long? at);

    /// <summary>Throws <see cref="BlockLostException"/> if a burst that starts before that sample is known not to have gone out whole.</summary>
    void Confirm(long before);

    void Silence();
}
