using System.Text.Json.Serialization;

namespace Testbed.Procedures;

/// <summary>What one receiver needs, and whether the experiment gives it.</summary>
internal sealed record ReceiverPlan(string Receiver, bool Works, int? LeastBlocks, IReadOnlyList<Condition> Conditions, IReadOnlyList<string> Warnings);

/// <summary>What can be known of an experiment before any device is touched.</summary>
internal sealed record ExperimentPlan
{
    public required string Model { get; init; }

    public required string Receiver { get; init; }

    /// <summary>Whether the chosen receiver can identify the model.</summary>
    public required bool Works { get; init; }

    public required int Elements { get; init; }

    /// <summary>Captures, reference and sync blocks included.</summary>
    public required int Blocks { get; init; }

    public required int? LeastBlocks { get; init; }

    public required int? Rank { get; init; }

    public required int? FullRank { get; init; }

    public required double? ConditionNumber { get; init; }

    public required long SymbolPeriods { get; init; }

    public required long DataSymbols { get; init; }

    public required long PilotSymbols { get; init; }

    /// <summary>The share of the symbols that are pilots.</summary>
    [JsonInclude]
    public double PilotOverhead => DataSymbols == 0 ? 1 : (double)PilotSymbols / (PilotSymbols + DataSymbols);

    /// <summary>The least time that the wire, the settling and the air allow.</summary>
    public required double DurationSeconds { get; init; }

    public required IReadOnlyList<string> Warnings { get; init; }

    public required IReadOnlyList<ReceiverPlan> Receivers { get; init; }

    public static ExperimentPlan Of(Design design)
    {
        var (settings, training) = (design.Settings, design.Played);
        var symbols = design.DrawSymbols(settings.Seed);
        var silence = design.Silence(symbols);
        var verdicts = design.Receivers.Names.Select(name => (Name: name, Verdict: Assess(design, name, design.BlockFile(silence, symbols, name)))).ToList();
        var chosen = verdicts.First(v => v.Name == settings.Receiver).Verdict;
        int[] lengths = [.. Enumerable.Range(0, training.BlockCount).Select(block => training.Transmit(block, symbols).Columns)];
        long data = training.Symbols.Sum(s => (long)s.DataSymbols), pilots = training.Symbols.Sum(s => (long)s.PilotSymbols) + design.Training.SeparatePilots;
        bool allKnown = settings.KnownSymbols || design.Receivers.NeedsSymbols(settings.Receiver);
        return new ExperimentPlan
        {
            Model = settings.Model,
            Receiver = settings.Receiver,
            Works = chosen.Works,
            Elements = design.Surface.Elements,
            Blocks = training.BlockCount,
            LeastBlocks = chosen.LeastBlocks,
            Rank = chosen.Rank,
            FullRank = chosen.FullRank,
            ConditionNumber = chosen.ConditionNumber,
            SymbolPeriods = lengths.Sum(length => (long)length),
            DataSymbols = allKnown ? 0 : data,
            PilotSymbols = allKnown ? data + pilots : pilots,
            DurationSeconds = lengths.CountBy(length => length).Sum(same => same.Value * design.ReadingTime(same.Key).TotalSeconds),
            Warnings = [.. chosen.Warnings, .. design.Remarks, .. design.Warnings],
            Receivers = [.. verdicts.Select(v => new ReceiverPlan(v.Name, v.Verdict.Works, v.Verdict.LeastBlocks, v.Verdict.Conditions, v.Verdict.Warnings))],
        };
    }

    /// <summary>Why <c>run</c> would refuse, each with its cure.</summary>
    public IEnumerable<string> Refusals() => Receivers.First(r => r.Receiver == Receiver).Conditions
        .Where(c => !c.Holds).Select(c => $"The receiver '{Receiver}' needs {c.Statement}. {c.Cure}");

    // A receiver that needs an array which this experiment does not capture is one row of the plan, not an error.
    private static Identifiability Assess(Design design, string receiver, ArraySet blocks)
    {
        try
        {
            return design.Receivers.Assess(receiver, blocks);
        }
        catch (BadInputException e) when (receiver != design.Settings.Receiver)
        {
            return new Identifiability([new Condition(e.Cause, false, e.Cure)]);
        }
    }
}
