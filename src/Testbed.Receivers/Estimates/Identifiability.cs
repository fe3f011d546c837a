namespace Testbed.Receivers;

/// <summary>One requirement of a receiver.</summary>
/// <param name="Statement">The requirement with its numbers, such as "T·K ≥ N (640 ≥ 64)".</param>
/// <param name="Holds">Whether it is met.</param>
/// <param name="Cure">What to change when it is not.</param>
public sealed record Condition(string Statement, bool Holds, string Cure);

/// <summary>Whether a receiver can work, judged from the shapes and the schedule alone.</summary>
/// <param name="Conditions">What must hold.</param>
public sealed record Identifiability(IReadOnlyList<Condition> Conditions)
{
    /// <summary>Reasons why it may work badly although every condition holds.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>The least K at which a well-designed schedule draws no warning.</summary>
    public int? LeastBlocks { get; init; }

    /// <summary>The rank of the schedule as applied.</summary>
    public int? Rank { get; init; }

    /// <summary>The rank that a schedule of this size can have.</summary>
    public int? FullRank { get; init; }

    /// <summary>The schedule's largest singular value over its smallest that is not zero.</summary>
    public double? ConditionNumber { get; init; }

    /// <summary>Whether every condition holds.</summary>
    public bool Works => Conditions.All(c => c.Holds);

    internal void Require(string receiver)
    {
        if (!Works)
        {
            Condition[] failed = [.. Conditions.Where(c => !c.Holds)];
            throw new BadInputException(
                $"The receiver '{receiver}' cannot identify the model: it needs {string.Join("; and ", failed.Select(c => c.Statement))}.",
                string.Join(' ', failed.Select(c => c.Cure).Distinct()));
        }
    }
}
