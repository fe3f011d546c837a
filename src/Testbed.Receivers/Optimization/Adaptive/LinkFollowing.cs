namespace Testbed.Receivers;

/// <summary>
/// Brings a fit up to date from a few readings. A small move tilts and turns the paths over the surface together, and
/// changes the static path; what that leaves unexplained corrects the paths a little.
/// </summary>
internal static class LinkFollowing
{
    public static LinkFit Next(LinkFit known, LinkReadings readings, CancellationToken cancellation)
    {
        var (surface, cost) = (readings.Surface, new ReadingCost(readings, _ => false));
        var table = new CentredTable(surface.Table, surface.Elements);
        var rows = table.Rows(readings.Patterns, surface.Elements);
        if (known.Coupling is { } coupling)
        {
            rows = new CoupledDesign(rows, surface.Columns).Rows([.. coupling.Terms.Select(term => term * table.Spread)]) ?? rows;
        }

        int antennas = known.Link.Static.Length;
        double size = Math.Max(Math.Sqrt(known.Link.Paths.Energy / antennas), 1e-300);
        var fit = new TermFit(new DenseDesign(rows), cost, new WaveGrid(surface.Rows, surface.Columns), cancellation)
        {
            Envelope = known.Link.Paths.Transpose().Scaled(Math.Sqrt(surface.Elements) / size),
        };

        // The paths may have turned by any angle against the static path.
        var terms = Enumerable.Range(0, 4).Select(turn =>
        {
            var gain = size * table.Spread / cost.Scale * Phases.Root(turn, 4);
            var start = LinkTerms.Zero(antennas, surface.Elements).WithWave(0, 0, [.. Enumerable.Repeat(gain, antennas)]);
            (cost.HasPhase ? cost.Means : Array.ConvertAll(known.MeanChannel(), z => z / cost.Scale)).CopyTo(start.Static);
            start.Floor = Math.Sqrt(known.Floor) / cost.Scale;
            return fit.Refine(start, Unknowns.Waves);
        }).MinBy(refined => fit.Errors(refined).Seen)!;

        var corrected = fit.Refine(terms with { Ridge = surface.Elements / 2.0 }, Unknowns.Paths);
        var next = LinkFitting.LinkOf(fit, corrected, readings, table);
        return known with { Link = next.Link, Floor = next.Floor };
    }
}
