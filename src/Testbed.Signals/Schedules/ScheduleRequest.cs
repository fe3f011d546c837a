namespace Testbed.Signals;

internal enum ScheduleKind
{
    Auto,
    Dft,
    Hadamard,
    OnOff,
    Identity,
    Random,
    File,
    Constant,
}

/// <summary>What a schedule is designed for.</summary>
/// <param name="Streams">Transmit antennas, L.</param>
internal sealed record ScheduleRequest(int Streams)
{
    public const int NewestRevision = 2;

    /// <summary>Revision 1 repeats a Hadamard matrix as it is; revision 2 gives its columns random signs.</summary>
    public int Revision { get; init; } = NewestRevision;

    public ScheduleKind Kind { get; init; }

    /// <summary>K; null takes the least that the kind needs.</summary>
    public int? Blocks { get; init; }

    /// <summary>Whether to leave room for a path that does not change with the pattern.</summary>
    public bool StaticPath { get; init; }

    /// <summary>The seed of a random schedule.</summary>
    public long Seed { get; init; }
}
