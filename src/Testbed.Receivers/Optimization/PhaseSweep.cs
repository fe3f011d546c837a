namespace Testbed.Receivers;

/// <summary>
/// The exact maximum of |d + Σ_n w_n·table(n, s_n)| over the states s. If the best sum points in direction φ, each element
/// holds the state that reaches farthest along φ. As φ turns once, each element walks once round its hull, so the best
/// pattern is among at most N·States candidates, each one change away from the last.
/// </summary>
internal sealed class PhaseSweep
{
    private const int Sectors = 2048;
    private readonly StateTable _table;

    // Null for evenly spaced phases, which need no hull.
    private readonly StateHull[]? _hulls;

    public PhaseSweep(StateTable table, int elements, bool canSwitchOff = false)
    {
        _table = table;
        bool offMatters = canSwitchOff && table.OffCoefficient.Magnitude > Math.Cos(Math.PI / table.States);
        if (!table.IsUniform || offMatters)
        {
            var common = table.IsCommon ? StateHull.Of(table, 0, canSwitchOff) : null;
            _hulls = [.. Enumerable.Range(0, elements).Select(n => common ?? StateHull.Of(table, n, canSwitchOff))];
        }
    }

    public int[] Maximise(Complex direct, Complex[] weights) => _hulls is null ? OverOneStep(direct, weights) : OverOneTurn(_hulls, direct, weights);

    private static int[] OverOneTurn(StateHull[] hulls, Complex direct, Complex[] weights)
    {
        // Summing the changes sector by sector gives the candidate at each border without a sort.
        double[] turns = Array.ConvertAll(weights, w => w.Phase is var phase && phase < 0 ? phase + Math.Tau : phase);
        int[] starts = new int[hulls.Length];
        var borders = new Complex[Sectors + 1];
        borders[0] = direct;
        for (int n = 0; n < hulls.Length; n++)
        {
            var hull = hulls[n];
            for (int i = 0; i < hull.Handovers.Length; i++)
            {
                starts[n] += hull.Handovers[i] + turns[n] < Math.Tau ? 1 : 0;
                borders[SectorOf(Direction(hull, i, turns[n])) + 1] += weights[n] * Step(hull, i);
            }

            borders[0] += weights[n] * hull.Corners[starts[n] % hull.Corners.Length];
        }

        for (int sector = 0; sector < Sectors; sector++)
        {
            borders[sector + 1] += borders[sector];
        }

        double stop = BestDirection(hulls, weights, turns, borders);
        int[] states = new int[hulls.Length];
        for (int n = 0; n < hulls.Length; n++)
        {
            int corner = starts[n];
            for (int i = 0; i < hulls[n].Handovers.Length; i++)
            {
                corner += Direction(hulls[n], i, turns[n]) <= stop ? 1 : 0;
            }

            states[n] = hulls[n].States[corner % hulls[n].States.Length];
        }

        return states;
    }

    // Within a sector no sum exceeds the larger border's by more than 1/cos(half its width), so few sectors need sorting.
    private static double BestDirection(StateHull[] hulls, Complex[] weights, double[] turns, Complex[] borders)
    {
        double worthSorting = borders.Max(z => z.Power()) * Math.Pow(Math.Cos(Math.PI / Sectors), 2) * (1 - 1e-9);
        bool[] open = [.. Enumerable.Range(0, Sectors).Select(s => Math.Max(borders[s].Power(), borders[s + 1].Power()) >= worthSorting)];
        List<(double Direction, Complex Change)> changes = [];
        for (int n = 0; n < hulls.Length; n++)
        {
            for (int i = 0; i < hulls[n].Handovers.Length; i++)
            {
                if (Direction(hulls[n], i, turns[n]) is var direction && open[SectorOf(direction)])
                {
                    changes.Add((direction, weights[n] * Step(hulls[n], i)));
                }
            }
        }

        changes.Sort((a, b) => a.Direction.CompareTo(b.Direction));
        var (stop, best, sum) = (-1.0, borders[0].Power(), Complex.Zero);
        for (int i = 0, sector = -1; i < changes.Count; i++)
        {
            var (direction, change) = changes[i];
            if (SectorOf(direction) != sector)
            {
                sum = borders[sector = SectorOf(direction)];
            }

            sum += change;
            if (sum.Power() > best && (i + 1 == changes.Count || changes[i + 1].Direction > direction))
            {
                (stop, best) = (direction, sum.Power());
            }
        }

        return stop;
    }

    private static double Direction(StateHull hull, int corner, double turn) => hull.Handovers[corner] + turn is var angle && angle >= Math.Tau ? angle - Math.Tau : angle;

    private static Complex Step(StateHull hull, int corner) => hull.Corners[corner + 1 == hull.Corners.Length ? 0 : corner + 1] - hull.Corners[corner];

    private static int SectorOf(double direction) => Math.Min((int)(direction * (Sectors / Math.Tau)), Sectors - 1);

    // Even phases repeat their sum every step, so the best φ lies within half a step of the static path.
    private int[] OverOneStep(Complex direct, Complex[] weights)
    {
        int count = _table.States;
        int[] states = new int[weights.Length], order = [.. Enumerable.Range(0, weights.Length)];
        double[] handovers = new double[weights.Length];
        var sum = direct;
        for (int n = 0; n < weights.Length; n++)
        {
            double steps = (direct.Phase - weights[n].Phase) / Math.Tau * count, whole = Math.Floor(steps);
            (states[n], handovers[n]) = (((int)whole + (2 * count)) % count, whole - steps);
            sum += weights[n] * _table.Coefficient(n, states[n]);
        }

        Array.Sort(handovers, order);
        var (moved, best) = (0, sum.Power());
        for (int i = 0; i < order.Length; i++)
        {
            int n = order[i];
            sum += weights[n] * (_table.Coefficient(n, (states[n] + 1) % count) - _table.Coefficient(n, states[n]));
            if (sum.Power() > best)
            {
                (moved, best) = (i + 1, sum.Power());
            }
        }

        foreach (int n in order.AsSpan(0, moved))
        {
            states[n] = (states[n] + 1) % count;
        }

        return states;
    }
}
