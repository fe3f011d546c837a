using System.ComponentModel.DataAnnotations;

namespace Testbed.Bench;

/// <summary>The patterns and the code that are played.</summary>
internal sealed record ScheduleSettings
{
    /// <summary>The design; auto takes the file, if there is one, or the best that the board can play in the given number of blocks.</summary>
    public ScheduleKind Kind { get; init; }

    /// <summary>A pattern list, or an .npz or .mat file with S or states and, if wanted, W.</summary>
    [FilePath]
    public string? Path { get; init; }

    /// <summary>The seed of a random schedule, of a Hadamard schedule's signs and of the checks.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>1 plays what version 1 of the run folder did: no random signs, no checks, and references only where asked for. Null is the newest, and 1 for an exported waveform.</summary>
    [Range(1, ScheduleRequest.NewestRevision)]
    public int? Revision { get; init; }
}
