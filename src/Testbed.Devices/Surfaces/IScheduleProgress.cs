namespace Testbed.Devices;

/// <summary>An <see cref="IStoredSchedule"/> that can say how far it has come without stopping.</summary>
internal interface IScheduleProgress
{
    /// <summary>The patterns latched since playback began; throws <see cref="BlockLostException"/> when it was broken off.</summary>
    int Steps(CancellationToken cancellation);
}

/// <summary>A surface that measures its own supply.</summary>
internal interface ISupply
{
    double ReadSupplyVolts(CancellationToken cancellation);
}
