namespace Testbed.Devices;

/// <summary>A meter whose readings may be older than the call that fetches them.</summary>
internal interface ILaggingMeter
{
    /// <summary>The lag that it is set to allow for.</summary>
    MeterLag Allowed { get; }

    /// <summary>
    /// Every reading in dBm that arrives from the first step of the enumeration on, with no allowance for lag.
    /// </summary>
    IEnumerable<double> Follow(CancellationToken cancellation);
}

/// <summary>How old a reading can be.</summary>
/// <param name="Section">The settings that hold lagMs and, if <paramref name="Readings"/> is not null, lagReadings.</param>
/// <param name="Time">In time.</param>
/// <param name="Readings">In readings, beyond the one under way; null where readings come only when asked for.</param>
internal readonly record struct MeterLag(string Section, TimeSpan Time, int? Readings);
