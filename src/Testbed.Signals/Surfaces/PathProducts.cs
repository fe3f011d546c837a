namespace Testbed.Signals;

/// <summary>The paths over a surface, element by element.</summary>
internal static class PathProducts
{
    /// <summary>cascaded[m,n,l] = H[m,n]·G[n,l].</summary>
    public static ComplexArray Cascaded(ComplexMatrix h, ComplexMatrix g)
    {
        var cascaded = new ComplexArray(h.Rows, h.Columns, g.Columns);
        Complex[] paths = cascaded.Data, incoming = g.Data;
        for (int m = 0, at = 0; m < h.Rows; m++)
        {
            int from = 0;
            foreach (var outgoing in h.Row(m))
            {
                for (int end = from + g.Columns; from < end; from++)
                {
                    paths[at++] = outgoing * incoming[from];
                }
            }
        }

        return cascaded;
    }
}
