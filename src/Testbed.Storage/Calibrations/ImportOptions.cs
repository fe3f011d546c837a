using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>What the user says about the files of a state table.</summary>
internal sealed record ImportOptions
{
    private const string Skip = "skip";

    public string Parameter { get; init; } = "S11";

    /// <summary>A sweep with nothing in the surface's place.</summary>
    public string? Empty { get; init; }

    /// <summary>A sweep of a metal plate in the surface's place.</summary>
    public string? Metal { get; init; }

    /// <summary>Each as <c>NAME=MEANING</c>: a column's name or number, and a name that we know or <c>skip</c>.</summary>
    public IReadOnlyList<string> Columns { get; init; } = [];

    /// <summary>Whether the files or columns are the states in their order, however that looks.</summary>
    public bool AsListed { get; init; }

    /// <summary>Where the table is judged; null for the best of its frequencies.</summary>
    public double? FrequencyHz { get; init; }

    /// <summary>A column as the user explains it, or else as its name does.</summary>
    public ColumnName Name(int column, string text)
    {
        if (Columns.Select(Split).FirstOrDefault(given => Means(given.Name, column, text)).Meaning is not { } meaning)
        {
            return ColumnName.Parse(column, text);
        }

        return meaning.Equals(Skip, StringComparison.OrdinalIgnoreCase) ? new(column, text, ColumnRole.Other)
            : ColumnName.Parse(column, meaning) is { Role: > ColumnRole.Other and < ColumnRole.Gain } known
                ? known with { Text = text }
            : throw new BadInputException(
                $"--column does not know '{meaning}'.",
                $"Use a name such as state, phase, phase rad, gain dB, magnitude or frequency GHz; or {Skip}.");
    }

    public void RequireColumnsIn(TextRow header)
    {
        bool IsThere(string name) => header.Cells.Where((cell, column) => Means(name, column, cell)).Any();
        if (Columns.Select(given => Split(given).Name).FirstOrDefault(name => !IsThere(name)) is { } absent)
        {
            throw header.Error(
                $"there is no column '{absent}' among {TextFile.Excerpt(string.Join(", ", header.Cells))}.",
                "Give --column one of those, or its number from 1.");
        }
    }

    private static bool Means(string name, int column, string text) =>
        name == $"{column + 1}" || name == text || (name.Any(char.IsLetter) && TextTable.Key(name) == TextTable.Key(text));

    private static (string Name, string Meaning) Split(string given) => given.LastIndexOf('=') is > 0 and var at
        ? (given[..at].Trim(), given[(at + 1)..].Trim())
        : throw new BadInputException(
            $"--column '{given}' does not say what the column holds.",
            "Write NAME=MEANING, as in --column \"A=gain dB\".");
}
