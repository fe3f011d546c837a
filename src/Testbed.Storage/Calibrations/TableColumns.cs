using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Storage;

/// <summary>The columns of a state table, each with its meaning; it knows which of them have been used.</summary>
internal sealed class TableColumns
{
    private const string Settle = "Say what it holds, as in --column \"NAME=gain dB\" (or magnitude, loss dB, phase, phase rad), or --column \"NAME=skip\".";
    private static readonly string[] Spelt =
    [
        "state", "element", "phase", "magnitude", "amplitude", "frequency", "voltage", "uncertainty",
    ];
    private readonly ICollection<string> _warnings;
    private readonly List<ColumnName> _unused;

    public TableColumns(string text, string source, ImportOptions options, ICollection<string> warnings)
    {
        TextTable Parse(Func<ColumnName, bool> counts) => TextTable.Parse(text, source, cell =>
            !NumberText.TryParse(cell, out _, '.') && options.Name(-1, cell) is { Role: > ColumnRole.Other } name
                && counts(name));

        // A title may speak of a phase too, in bare words or in many, and stands above the header.
        TextTable bare = Parse(name => name.IsPlain), any = Parse(_ => true);
        Table = bare.Header?.Line > any.Header?.Line ? bare : any;
        _unused = [.. (Table.Header?.Cells ?? []).Select((cell, column) => options.Name(column, cell))];
        _warnings = warnings;
        if (Table.Header is null)
        {
            throw new BadInputException(
                $"{source} has no header row with a column 'phase'.",
                "Name the columns, as in state,phase (deg),gain (dB).");
        }

        if (_unused.Count > FileLimits.StateColumns)
        {
            throw Header.Error(
                $"there are more than the limit of {FileLimits.StateColumns} columns.",
                "Give each state a row.");
        }

        options.RequireColumnsIn(Table.Header);
        KeepParameter(options.Parameter);
    }

    public TextTable Table { get; }

    private TextRow Header => Table.Header!;

    public List<ColumnName> All(Predicate<ColumnName> match) => _unused.FindAll(match);

    /// <summary>The column of that role, which is now used; null if there is none.</summary>
    public ColumnName? Take(ColumnRole role) => TakeOne(All(name => name.Role == role));

    /// <summary>The best of these columns, which is now used; null if there are none. Equally good ones must agree.</summary>
    public ColumnName? TakeOne(List<ColumnName> columns)
    {
        // "phase" goes before "angle", a bare name before one with a label, and then the forms in their order.
        static (bool, bool, ColumnRole, double) Rank(ColumnName name) => name.IsPlain
            ? (name is { IsSure: false, Role: ColumnRole.Phase }, false, name.Role, name.Scale)
            : (name is { IsSure: false, Role: ColumnRole.Phase }, true, default, default);
        var best = columns.GroupBy(Rank).MinBy(group => group.Key)?.ToList();
        if (best?.Find(other => Table.Rows.Any(row => row[other.Column] != row[best[0].Column])) is { } rival)
        {
            throw Header.Error(
                $"both {best[0]} and {rival} may be the same thing.",
                $"Leave one out, as in --column \"{rival.Text}=skip\".");
        }

        _unused.RemoveAll(name => best?.Contains(name) == true);
        return best?[0];
    }

    /// <summary>
    /// How to read a coefficient from a phase or real part and from those of the other columns that
    /// <paramref name="belongs"/> accepts.
    /// </summary>
    public (Func<TextRow, Complex> Read, bool HasGain) TakeCoefficient(ColumnName first, Predicate<ColumnName> belongs)
    {
        _unused.Remove(first);
        if (first.Role == ColumnRole.Real)
        {
            var imaginary = TakeOne(All(name => name.Role == ColumnRole.Imaginary && belongs(name)))
                ?? throw Header.Error($"there is no imaginary part for {first}.", "Name its column 'imag'.");
            return (row => new(row.Number(first.Column), row.Number(imaginary.Column)), true);
        }

        var gain = TakeOne(All(name => name.IsGain && belongs(name)));
        if (gain is { IsSure: false, IsPlain: false } && !gain.Label.SequenceEqual(first.Label))
        {
            throw MayBeGain(gain);
        }

        var amplitude = gain is null ? _ => 1 : Amplitude(gain);
        return (row => Phases.FromDegrees(row.Number(first.Column) * first.Scale, amplitude(row)), gain is not null);
    }

    /// <summary>Tells of the columns that are left. Where a gain is lacking, none that may be it is dropped.</summary>
    public void PassOverTheRest(bool hasGain)
    {
        foreach (var name in _unused.Where(name => name.Text.Length > 0 || name.Role != ColumnRole.Other))
        {
            string key = TextTable.Key(name.Text);
            if (name.Role == ColumnRole.Unknown && key.Length > 3
                && Spelling.Nearest(key, Spelt.Where(known => known[0] == key[0])) is { } meant)
            {
                throw Header.Error(
                    $"the column {name} is not known.",
                    $"Did you mean '{meant}'? Rename it, or add --column \"{name.Text}=skip\".");
            }

            bool numbers =
                Table.Rows.Any(row => row[name.Column].TrimStart('-', '+', '\u2212', '.') is [>= '0' and <= '9', ..]);
            if (!hasGain && numbers && (name.IsGain || name.Role == ColumnRole.Unknown))
            {
                throw MayBeGain(name);
            }

            _warnings.Add($"The column {name} was passed over.");
        }

        if (!hasGain)
        {
            _warnings.Add($"{Table.Source} has no column for the gain, so every state counts as lossless.");
        }
    }

    public BadInputException NoPhase() => Header.Error(
        $"there is no column 'phase' among {TextFile.Excerpt(string.Join(", ", Header.Cells))}.",
        "Name one 'phase (deg)', or two 'real' and 'imag'; or say which it is with --column \"NAME=phase\".");

    private BadInputException MayBeGain(ColumnName name) =>
        Header.Error(
            $"the column {name} may be the gain, but its name does not say so, or in which unit.",
            Settle.Replace("NAME", name.Text.Length > 0 ? name.Text : $"{name.Column + 1}", StringComparison.Ordinal));

    private Func<TextRow, double> Amplitude(ColumnName gain)
    {
        double[] values = [.. Table.Rows.Select(row => row.Number(gain.Column))];
        bool negative = values.Any(value => value < 0);
        if (gain.Role >= ColumnRole.Magnitude && negative && values.Max() <= 0)
        {
            _warnings.Add($"The column {gain} is negative, so it was read as decibels.");
            gain = gain with { Role = ColumnRole.GainDb };
        }
        else if (!gain.IsPlain && gain.Parameter is null && !gain.Label.Any(ColumnName.IsNumber))
        {
            _warnings.Add($"The column {gain} was taken as a gain.");
        }

        return gain.Role switch
        {
            ColumnRole.GainDb => row => Decibels.ToAmplitude(row.Number(gain.Column)),
            ColumnRole.LossDb => row => Decibels.ToAmplitude(-Math.Abs(row.Number(gain.Column))),
            ColumnRole.Magnitude when !negative => row => row.Number(gain.Column),
            _ => throw MayBeGain(gain),
        };
    }

    // A solver exports S11 and S21 side by side, or Floquet modes.
    private void KeepParameter(string wanted)
    {
        var values = All(name => name.Role >= ColumnRole.Real);
        string[] parameters = [.. values.Select(name => name.Parameter).OfType<string>().Distinct()];
        if (parameters.Length < 2 || values.Exists(name => name is { Parameter: null, IsPlain: false, IsSure: true }))
        {
            return;
        }

        wanted = ColumnName.Canonical(wanted);
        _unused.RemoveAll(name => name.Parameter is not null && name.Parameter != wanted);
        _warnings.Add(parameters.Contains(wanted)
            ? $"Of {string.Join(", ", parameters.Take(8))}, the table is {wanted}; --parameter chooses another."
            : throw Header.Error(
                $"the table holds {TextFile.Excerpt(string.Join(", ", parameters))}.",
                $"Choose one, as in --parameter \"{parameters[0]}\"."));
    }
}
