namespace Testbed.Receivers;

/// <summary>A table whose coefficients have zero mean and unit power, which keeps a fit well conditioned.</summary>
internal sealed class CentredTable
{
    private readonly Complex[] _centres;

    public CentredTable(StateTable table, int elements)
    {
        var moments = Enumerable.Range(0, table.IsCommon ? 1 : elements).Select(n => LinkModel.Moments(table, n)).ToArray();
        (Table, _centres) = (table, [.. moments.Select(moment => table.IsUniform ? 0 : moment.Centre)]);
        Spread = Math.Sqrt(moments.Average(moment => moment.Variance)) is > 0 and var spread ? spread : 1;
    }

    public StateTable Table { get; }

    /// <summary>The RMS distance of a coefficient from its element's centre.</summary>
    public double Spread { get; }

    public Complex this[int element, int state] => (Table.Coefficient(element, state) - Centre(element)) / Spread;

    public Complex Centre(int element) => _centres[_centres.Length == 1 ? 0 : element];

    /// <summary>The coefficients of each pattern, one a row.</summary>
    public ComplexMatrix Rows(IReadOnlyList<int[]> patterns, int elements)
    {
        var rows = new ComplexMatrix(patterns.Count, elements);
        for (int k = 0; k < rows.Rows; k++)
        {
            int[] states = patterns[k];
            for (int n = 0; n < elements; n++)
            {
                rows[k, n] = this[n, states[n]];
            }
        }

        return rows;
    }

    /// <summary>The table less its centres, and not scaled.</summary>
    public StateTable Shifted() => Table.IsUniform ? Table : StateTable
        .PerElement(ComplexMatrix.Create(_centres.Length, Table.States, (n, state) => Spread * this[n, state]))
        .WithOff(Table.OffCoefficient - _centres[0]);
}
