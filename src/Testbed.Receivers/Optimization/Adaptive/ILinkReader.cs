namespace Testbed.Receivers;

/// <summary>One reading of a link.</summary>
/// <param name="Channel">M×L stored flat, over a band as in <see cref="LinkModel.Points"/>; or, without phases, the root of the power.</param>
/// <param name="Noise">The variance of each of its entries; 0 where that is not known.</param>
internal sealed record LinkReading(Complex[] Channel, double Noise)
{
    /// <summary>The channel [F,M,L] at every frequency that was measured, where there are several.</summary>
    public Complex[]? Sweep { get; init; }

    /// <summary>‖H‖² without the noise's share, so it can fall below zero.</summary>
    public double Power => Vectors.Energy(Channel) - (Channel.Length * Noise);

    /// <summary>Readings as a fit takes them.</summary>
    public static LinkReadings Together(SurfaceInfo surface, PatternStore patterns, IReadOnlyList<LinkReading> readings, ILinkReader reader)
    {
        var values = new ComplexMatrix(readings.Count, readings[0].Channel.Length, [.. readings.SelectMany(reading => reading.Channel)]);
        return new(surface, patterns, values, reader.HasPhase)
        {
            Streams = reader.Streams,
            Points = reader.Points,
            Noise = readings.Average(reading => reading.Noise),
        };
    }
}

/// <summary>Takes readings for a search, which chooses its patterns from its seed and the readings alone.</summary>
internal interface ILinkReader
{
    bool HasPhase { get; }

    /// <summary>Transmit antennas or users, L.</summary>
    int Streams { get; }

    /// <summary>The frequencies of a reading's channel.</summary>
    int Points => 1;

    /// <summary>A reading under each pattern, in this order.</summary>
    LinkReading[] Read(IReadOnlyList<int[]> patterns);

    /// <summary>All readings so far again, with the noise that their other frequencies reveal taken out; null where they reveal none.</summary>
    LinkReading[]? Pooled() => null;
}

/// <summary>What a search had reached after some readings.</summary>
/// <param name="Readings">Those taken to choose the pattern.</param>
/// <param name="GainDb">Its power over that of random patterns, by the last and best model; for a null, its leak.</param>
internal sealed record GainPoint(long Readings, double GainDb);
