using System.ComponentModel.DataAnnotations;

namespace Testbed.Procedures;

/// <summary>What testbed measure plays. One of patterns, list and random is given.</summary>
internal sealed record MeasureSettings
{
    public const int MostReadings = 10_000_000;
    private const int MostAngles = 7201;

    /// <summary>A file of patterns.</summary>
    [FilePath]
    public string? Patterns { get; init; }

    /// <summary>Patterns, each written as a line of such a file; for a request to the service.</summary>
    public IReadOnlyList<string> List { get; init; } = [];

    /// <summary>A number of random patterns, drawn from the seed.</summary>
    [Range(1, MostReadings)]
    public int? Random { get; init; }

    /// <summary>Readings of each pattern, one after the other.</summary>
    [Range(1, MostReadings)]
    public int Repeats { get; init; } = 1;

    /// <summary>The turntable's angles in degrees, at each of which all patterns are read: a list, or first:step:last.</summary>
    public string? Angles { get; init; }

    public double[] AnglesDeg() => Angles is null ? [] : NumberList.Parse(Angles, "--angles", MostAngles);

    /// <summary>The patterns that were given; null for random ones.</summary>
    public PatternList? Given() => (Patterns, List.Count, Random) switch
    {
        ({ } path, 0, null) => PatternList.Read(path),
        (null, > 0, null) => PatternList.Parse(string.Join('\n', List), "measure.list"),
        (null, 0, not null) => null,
        _ => throw new BadInputException("A measurement needs its patterns from exactly one place.", "Give --patterns FILE or --random COUNT; in a request, measure.list or measure.random."),
    };
}
