using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>A row of a <see cref="TextTable"/>; its errors name the file and the line.</summary>
internal sealed class TextRow(TextTable table, int line, string[] cells)
{
    /// <summary>The line of the file, counting from 1.</summary>
    public int Line => line;

    /// <summary>The cells, trimmed and unquoted, without the empty ones at the end.</summary>
    public IReadOnlyList<string> Cells => cells;

    /// <summary>A cell; empty beyond the row's end.</summary>
    public string this[int column] => column < cells.Length ? cells[column] : "";

    /// <summary>The same line, cut otherwise.</summary>
    public TextRow With(string[] others) => new(table, line, others);

    public bool TryNumber(int column, out double value) => NumberText.TryParse(this[column], out value, table.DecimalMark);

    /// <summary>A cell that must hold a finite number.</summary>
    public double Number(int column)
    {
        // Decimal commas between commas shift every later cell.
        if (table.Header is { } header && cells.Length > header.Cells.Count && TryNumber(header.Cells.Count, out _))
        {
            throw Error(
                $"the row has {cells.Length} cells, but the header names {header.Cells.Count} columns.",
                "Name every column; with decimal commas, put semicolons between the cells.");
        }

        if (TryNumber(column, out double value))
        {
            return value;
        }

        string cell = TextFile.Excerpt(this[column]);
        throw cell.Length == 0 ? Error($"{Describe(column)} is empty.", "Fill it in, or remove the row.")
            : NumberText.IsAmbiguous(cell, table.DecimalMark) ? Error($"'{cell}' in {Describe(column)} is ambiguous: its mark may start decimals or group thousands.", "Use one decimal mark in the whole file, and no thousands marks.")
            : Error($"'{cell}' in {Describe(column)} is not a finite number.", "Write a plain number with no unit, or remove the row.");
    }

    /// <summary>A cell that must hold a whole number.</summary>
    public int Whole(int column) => Number(column) is var value && double.IsInteger(value) && Math.Abs(value) <= int.MaxValue
        ? (int)value
        : throw Error($"'{TextFile.Excerpt(this[column])}' in {Describe(column)} is not a whole number of at most {int.MaxValue}.", "Correct it, or remove the row.");

    /// <summary>Bad input at this row; <paramref name="cause"/> continues "file, line 7: ".</summary>
    public BadInputException Error(string cause, string cure) => new($"{table.Source}, line {line}: {cause}", cure);

    private string Describe(int column) => table.Header?[column] is { Length: > 0 } name ? $"column '{TextFile.Excerpt(name)}'" : $"column {column + 1}";
}
