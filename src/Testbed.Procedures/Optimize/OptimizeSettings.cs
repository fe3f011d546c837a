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
    Fit,
}

/// <summary>What testbed optimize aims for.</summary>
internal sealed record OptimizeSettings
{
    /// <summary>The most received power, the highest rate, or nulling: silence on nullUsers and nullAntennas with the most power on the rest.</summary>
    public OptimizeGoal Goal { get; init; }

    /// <summary>From the decoded training, from a fit to powers, element by element, or from a fit to channel readings; auto fits unless the experiment fixes a training.</summary>
    public OptimizeMethod Method { get; init; }

    /// <summary>The width about radio.frequencyHz over whose mean the goal is taken, in hertz; null is that one frequency.</summary>
    [Range(1.0, 1e13)]
    public double? BandHz { get; init; }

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

    /// <summary>The most readings for choosing, with any method; null stops when more would add under 0.1 dB, or after one greedy pass.</summary>
    [Range(2, 1 << 22)]
    public int? Readings { get; init; }

    /// <summary>The random patterns whose mean the gain refers to; null takes check.blocks, or 64 for greedy.</summary>
    [Range(2, 100_000)]
    public int? RandomPatterns { get; init; }

    /// <summary>Readings of the chosen pattern, which are averaged; null takes 16, or 8 for a fit of under 80 elements.</summary>
    [Range(1, 100_000)]
    public int? Repeats { get; init; }

    /// <summary>How far the measured power may lie from the predicted one before the result is in doubt, in dB; null warns at 2 dB, and doubts only if the model also fails its check.</summary>
    [Range(0.0, 400.0)]
    public double? ToleranceDb { get; init; }

    /// <summary>Whether to keep watching the link, and to optimise again when it has moved.</summary>
    public bool Track { get; init; }

    /// <summary>Rounds of tracking; null goes on until it is interrupted.</summary>
    [Range(1, 1_000_000_000)]
    public int? Rounds { get; init; }

    /// <summary>The wait between rounds of tracking, in milliseconds.</summary>
    [Range(0.0, 86_400_000.0)]
    public double IntervalMs { get; init; } = 1000;

    /// <summary>The change of the link, in dB, at which a round of tracking trains again; a fit follows from a quarter of it, and trains at twice it. 0 trains in every round.</summary>
    [Range(0.0, 400.0)]
    public double RetrainDb { get; init; } = 1;

    /// <summary>The readings of a round of tracking that follows the link, references included.</summary>
    [Range(10, 100_000)]
    public int RoundReadings { get; init; } = 24;

    /// <summary>Whether the experiment asks for no training of its own, so that readings may take its place.</summary>
    internal bool TrainingIsOpen { get; init; }

    /// <summary>A training that is longer than the budget gives way to a fit.</summary>
    public OptimizeMethod MethodFor(Design design) => Method switch
    {
        OptimizeMethod.Auto when !design.Radio.ReadsPhase => OptimizeMethod.Power,
        OptimizeMethod.Auto when TrainingIsOpen => OptimizeMethod.Fit,
        OptimizeMethod.Auto or OptimizeMethod.Estimate => Readings < design.Training.BlockCount ? OptimizeMethod.Fit : OptimizeMethod.Estimate,
        _ => Method,
    };

    public void RequireGoalOfPowers()
    {
        if (Goal == OptimizeGoal.Rate || NullUsers.Count + NullAntennas.Count > 0)
        {
            throw new BadInputException(
                "Power readings tell neither the rate nor the users and antennas apart.",
                "Use the goal power or nulling with no list, or the method fit with a radio.");
        }
    }

    /// <summary>Which entries of an M×L channel at each of some frequencies are to be silent; with one link and none named, that one.</summary>
    public bool[] Unwanted(int antennas, int streams, int points = 1)
    {
        bool named = NullUsers.Count + NullAntennas.Count > 0;
        if (NullUsers.Any(user => user > streams) || NullAntennas.Any(antenna => antenna > antennas) || (Goal == OptimizeGoal.Nulling ? !named && antennas * streams > 1 : named))
        {
            throw new BadInputException(
                !named ? "The goal 'nulling' does not say what to silence." : Goal != OptimizeGoal.Nulling ? "optimize.nullUsers and optimize.nullAntennas need the goal 'nulling'." : "optimize.nullUsers or optimize.nullAntennas names one that the link does not have.",
                $"Give --goal nulling, with optimize.nullUsers from 1 to {streams} or optimize.nullAntennas from 1 to {antennas}.");
        }

        return [.. Enumerable.Range(0, points * antennas * streams)
            .Select(i => !named || NullUsers.Contains((i % streams) + 1) || NullAntennas.Contains((i / streams % antennas) + 1))];
    }

    /// <param name="fit">The link to choose a pattern for.</param>
    /// <param name="noise">The noise of one sample, on the scale of the link's entries.</param>
    /// <param name="error">What the link's errors add to a reading, below which a null cannot be steered.</param>
    public LinkGoal GoalFor(LinkFit fit, double noise, double error)
    {
        var link = fit.Link;
        bool[] unwanted = fit.HasPhase ? Unwanted(link.Static.Length / link.Streams / link.Points, link.Streams, link.Points) : [.. link.Static.Select(_ => true)];
        double share = (double)unwanted.Count(entry => entry) / unwanted.Length;
        double floor = NoiseDb is null ? Math.Max(error, 1e-6 * link.MeanPower) : noise * unwanted.Length / link.Streams;
        return Goal switch
        {
            OptimizeGoal.Rate => new RateGoal(link.Streams, noise, link.Points),
            OptimizeGoal.Nulling => new NullGoal(unwanted, Math.Max(1e-300, share * floor)),
            _ => new PowerGoal(),
        };
    }
}
