using System.ComponentModel.DataAnnotations;

namespace Testbed.Procedures;

internal enum OptimizeGoal
{
    Power,
    Rate,
    Nulling,
}

internal enum OptimizeMethod
{
    Auto,
    Estimate,
    Power,
    Greedy,
}

/// <summary>What testbed optimize aims for.</summary>
internal sealed record OptimizeSettings
{
    /// <summary>The most received power, the highest rate, or nulling: silence on nullUsers and nullAntennas with the most power on the rest.</summary>
    public OptimizeGoal Goal { get; init; }

    /// <summary>From a channel estimate, from a fit to power readings, or element by element; auto estimates unless the instrument reads only power.</summary>
    public OptimizeMethod Method { get; init; }

    /// <summary>The transmit antennas or users to silence, counted from 1.</summary>
    [Range(1, 256)]
    public IReadOnlyList<int> NullUsers { get; init; } = [];

    /// <summary>The receive antennas to silence, counted from 1.</summary>
    [Range(1, 4096)]
    public IReadOnlyList<int> NullAntennas { get; init; } = [];

    /// <summary>The noise of one sample in dB, on the scale of the channel, for the rate and the depth of a null; null measures it.</summary>
    [Range(-300.0, 300.0)]
    public double? NoiseDb { get; init; }

    /// <summary>BD-RIS: whether a freely chosen scattering matrix must be symmetric, as a reciprocal network's is.</summary>
    public bool Reciprocal { get; init; } = true;

    /// <summary>Readings for the methods power and greedy; null takes 16 for each element, or one greedy pass.</summary>
    [Range(2, 1 << 22)]
    public int? Readings { get; init; }

    /// <summary>The random patterns whose mean the gain refers to.</summary>
    [Range(2, 100_000)]
    public int RandomPatterns { get; init; } = 64;

    /// <summary>Readings of the chosen pattern, which are averaged.</summary>
    [Range(1, 100_000)]
    public int Repeats { get; init; } = 16;

    /// <summary>How far the measured power may lie from the predicted one before the result is in doubt, in dB.</summary>
    [Range(0.0, 400.0)]
    public double ToleranceDb { get; init; } = 2;

    /// <summary>Whether to keep watching the link, and to optimise again when it has moved.</summary>
    public bool Track { get; init; }

    /// <summary>Rounds of tracking; null goes on until it is interrupted.</summary>
    [Range(1, 1_000_000_000)]
    public int? Rounds { get; init; }

    /// <summary>The wait between rounds of tracking, in milliseconds.</summary>
    [Range(0.0, 86_400_000.0)]
    public double IntervalMs { get; init; } = 1000;

    /// <summary>The change of the link, in dB, at which a round of tracking trains again; 0 trains in every round.</summary>
    [Range(0.0, 400.0)]
    public double RetrainDb { get; init; } = 1;

    public OptimizeMethod MethodFor(RadioTraits radio) => Method != OptimizeMethod.Auto ? Method : radio.ReadsPhase ? OptimizeMethod.Estimate : OptimizeMethod.Power;

    /// <summary>Which entries of an M×L channel are to be silent; with one link and none named, that one.</summary>
    public bool[] Unwanted(int antennas, int streams)
    {
        bool named = NullUsers.Count + NullAntennas.Count > 0;
        if (NullUsers.Any(user => user > streams) || NullAntennas.Any(antenna => antenna > antennas) || (Goal == OptimizeGoal.Nulling ? !named && antennas * streams > 1 : named))
        {
            throw new BadInputException(
                !named ? "The goal 'nulling' does not say what to silence." : Goal != OptimizeGoal.Nulling ? "optimize.nullUsers and optimize.nullAntennas need the goal 'nulling'." : "optimize.nullUsers or optimize.nullAntennas names one that the link does not have.",
                $"Give --goal nulling, with optimize.nullUsers from 1 to {streams} or optimize.nullAntennas from 1 to {antennas}.");
        }

        return [.. Enumerable.Range(0, antennas * streams).Select(i => !named || NullUsers.Contains((i % streams) + 1) || NullAntennas.Contains((i / streams) + 1))];
    }

    /// <param name="link">The link to choose a pattern for.</param>
    /// <param name="noise">The noise of one sample.</param>
    /// <param name="error">The link's NMSE, below which a null cannot be steered.</param>
    public LinkGoal GoalFor(LinkModel link, double noise, double error)
    {
        bool[] unwanted = Unwanted(link.Static.Length / link.Streams, link.Streams);
        double share = (double)unwanted.Count(entry => entry) / unwanted.Length;
        return Goal switch
        {
            OptimizeGoal.Rate => new RateGoal(link.Streams, noise),
            OptimizeGoal.Nulling => new NullGoal(unwanted, Math.Max(1e-300, NoiseDb is null ? Math.Max(error, 1e-6) * share * link.MeanPower : noise * share * unwanted.Length / link.Streams)),
            _ => new PowerGoal(),
        };
    }
}
