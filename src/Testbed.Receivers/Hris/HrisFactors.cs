namespace Testbed.Receivers;

/// <summary>The unknowns while they are fitted: H as N×M and G as N×L, both in cluster order, and X as R×T.</summary>
internal sealed record HrisFactors(ComplexMatrix H, ComplexMatrix G, ComplexMatrix X)
{
    public static HrisFactors Zeros(HrisSchedule shape) => new(
        new(shape.Elements, shape.ReceiveAntennas), new(shape.Elements, shape.TransmitAntennas), new(shape.Streams, shape.SymbolsPerBlock));

    /// <summary>The energy of H[m,n]·G[n,l] over all paths.</summary>
    public double CascadedEnergy => Enumerable.Range(0, H.Rows).Sum(n => Vectors.Energy(H.Row(n)) * Vectors.Energy(G.Row(n)));

    public HrisFactors Copy() => new(H.Copy(), G.Copy(), X.Copy());

    public void CopyTo(HrisFactors other)
    {
        H.Data.CopyTo(other.H.Data, 0);
        G.Data.CopyTo(other.G.Data, 0);
        X.Data.CopyTo(other.X.Data, 0);
    }

    /// <summary>Moves scale from X to G until the pilots are ones: X[0,0] under TSTC, each stream's first symbol under KRSTC.</summary>
    public void FixScale(bool tensorCode)
    {
        for (int r = 0; r < (tensorCode ? 1 : X.Rows); r++)
        {
            Complex pilot = X[r, 0];
            if (pilot.Power() > 0)
            {
                Vectors.Scale(tensorCode ? X.Data : X.Row(r), 1 / pilot);
                X[r, 0] = 1;
                new ColumnView(G.Data, r, tensorCode ? 1 : G.Columns).Scale(pilot);
            }
        }
    }
}
