namespace Testbed.Signals;

/// <summary>What a surface is and what it can do.</summary>
/// <param name="Rows">Rows of elements, seen from the front.</param>
/// <param name="Columns">Columns of elements.</param>
/// <param name="Table">The coefficients that the states are believed to have.</param>
public sealed record SurfaceInfo(int Rows, int Columns, StateTable Table)
{
    /// <summary>The number of elements, N.</summary>
    public int Elements => Rows * Columns;

    /// <summary>The name of the driver.</summary>
    public string Driver { get; init; } = "";

    /// <summary>The serial number, which ties a calibration to the board.</summary>
    public string Serial { get; init; } = "";

    /// <summary>The firmware's name and version.</summary>
    public string Firmware { get; init; } = "";

    /// <summary>Whether elements take <see cref="SurfacePattern.Off"/>.</summary>
    public bool CanSwitchOff { get; init; }

    /// <summary>The number of elements in a connected group of a BD-RIS; 1 for a diagonal surface.</summary>
    public int GroupSize { get; init; } = 1;

    /// <summary>The number of receive chains of an HRIS, Nc; 0 for a passive surface.</summary>
    public int SensingChains { get; init; }

    /// <summary>Whether the states are bias voltages.</summary>
    internal bool DrivenByVoltage { get; init; }

    /// <summary>Whether the table's phases are placeholders, which nobody has measured or stated.</summary>
    internal bool PhasesAreUnknown { get; init; }

    /// <summary>Whether the board only picks among stored beams, which are then the states of its one element.</summary>
    internal bool PicksBeams { get; init; }

    /// <summary>The most nearly square surface with that many elements.</summary>
    public static SurfaceInfo Of(int elements, StateTable table)
    {
        int rows = Enumerable.Range(1, (int)Math.Sqrt(elements)).Last(r => elements % r == 0);
        return new SurfaceInfo(rows, elements / rows, table);
    }

    /// <summary>A state for each element, each as likely as any other.</summary>
    internal int[] RandomStates(SeededRandom random) => [.. Enumerable.Range(0, Elements).Select(_ => random.Next(Table.States))];

    /// <summary>Refuses a pattern that this surface cannot hold.</summary>
    public void Check(SurfacePattern pattern)
    {
        if (pattern.States.Length != Elements)
        {
            throw new BadInputException($"The pattern has {pattern.States.Length} elements, but the surface has {Elements}.", "Give one state for each element.");
        }

        int at = pattern.States.AsSpan().IndexOfAnyExceptInRange(CanSwitchOff ? SurfacePattern.Off : 0, Table.States - 1);
        if (at >= 0)
        {
            string state = pattern.States[at] == SurfacePattern.Off ? "off" : $"state {pattern.States[at]}";
            throw new BadInputException($"Element {at + 1} is set to {state}, which this surface does not have.", $"Use states 0 to {Table.States - 1}.");
        }

        if (pattern.Scattering is { } s && (s.Columns != GroupSize || (s.Rows != GroupSize && s.Rows != Elements) || s.Data.Any(z => !(z.Magnitude <= 1 + 1e-6))))
        {
            throw new BadInputException($"A {s.Rows}×{s.Columns} scattering matrix does not suit a surface with groups of {GroupSize}.", $"Give a passive matrix of {GroupSize}×{GroupSize} or {Elements}×{GroupSize}.");
        }

        if (pattern.Combiner is { } c && (c.Length != SensingChains * Elements || c.AsSpan().ContainsAnyExceptInRange(SurfacePattern.Off, SurfacePattern.CombinerPhases - 1)))
        {
            throw new BadInputException($"The combiner does not suit a surface with {SensingChains} sensing chains.", "Give one phase index for each chain and element.");
        }

        if (pattern.PowerSplit is not (>= 0 and <= 1) || (SensingChains == 0 && pattern.PowerSplit != 1))
        {
            throw new BadInputException($"This surface cannot reflect a share of {pattern.PowerSplit} of the power.", "Use 0 to 1 on a hybrid surface, and 1 on any other.");
        }
    }
}
