namespace Testbed.Receivers;

/// <summary>Fits the free linear model, waves and coupling to the same readings, and lets held-out ones choose among them.</summary>
internal sealed class LinkFitting
{
    private const int MostWaves = 32, WavesBesideGoodFit = 3, FewestWaveElements = 8;

    // A model must predict this much better than a simpler one.
    private const double Advantage = 0.97;
    private readonly LinkReadings _readings;
    private readonly CentredTable _table;
    private readonly TermFit _plain;
    private readonly Lazy<CoupledDesign> _coupled;
    private readonly Dictionary<LinkKind, (LinkTerms Terms, double Error)> _tried = [];
    private LinkTerms? _waves;

    /// <param name="readings">The readings.</param>
    /// <param name="heldOut">Whether a reading is kept from the fits, to judge them.</param>
    /// <param name="onGrid">Whether the elements lie as their surface says, which waves and coupling need.</param>
    /// <param name="cancellation">Stops the fits.</param>
    public LinkFitting(LinkReadings readings, Func<int, bool> heldOut, bool onGrid, CancellationToken cancellation)
    {
        var surface = readings.Surface;
        RequireSize(readings.Count, surface);
        (_readings, _table) = (readings, new CentredTable(surface.Table, surface.Elements));
        onGrid &= surface.Elements >= FewestWaveElements && Math.Max(surface.Rows, surface.Columns) <= WaveGrid.MostSide;
        var grid = onGrid ? new WaveGrid(surface.Rows, surface.Columns) : null;
        _plain = new TermFit(DesignMatrix.Of(readings.Patterns, _table, surface.Elements), new ReadingCost(readings, heldOut), grid, cancellation);
        _coupled = new(() => new CoupledDesign(_table.Rows(readings.Patterns, surface.Elements), surface.Columns));

        var constant = FreeFit.Constant(_plain.Cost, surface.Elements);
        var linear = readings.HasPhase ? FreeFit.Add(_plain, constant) : FreeFit.OfPowers(_plain, surface.Elements);
        Enter(LinkKind.Linear, linear);
        if (onGrid && FindWaves(constant, linear) is { } waves)
        {
            Enter(LinkKind.Waves, FreeFit.Add(_plain, _waves = waves));
        }
    }

    /// <summary>The model that predicts best, as it was fitted without the held-out readings.</summary>
    public LinkFit Chosen => Result(_tried[Kind].Terms);

    private LinkKind Kind => _tried.Keys.Aggregate((best, next) => IsBetter(next, best) ? next : best);

    private int Count => _readings.Surface.Elements;

    public static void RequireSize(long readings, SurfaceInfo surface)
    {
        long most = DesignMatrix.CanPack(surface.Table.States) ? 1L << 30 : DesignMatrix.MostDenseEntries;
        if (readings < 2 || readings * surface.Elements > most)
        {
            throw new BadInputException(
                $"A fit cannot take {readings:N0} readings of {surface.Elements:N0} elements.",
                $"With these states it takes from 2 readings up to {most:N0} readings times elements; "
                + "surface.grouping makes fewer elements.");
        }
    }

    /// <summary>Tries coupling too, if the errors show a trace of it.</summary>
    public LinkFitting WithCoupling()
    {
        var cost = _plain.Cost;
        var start = _waves ?? (cost.Known > Count + Neighbours.Offsets.Count ? _tried[LinkKind.Linear].Terms : null);
        if (start is null || _plain.Grid is null || Count > CoupledDesign.MostElements || (long)Count * _readings.Count > CoupledDesign.MostEntries)
        {
            return this;
        }

        // By chance alone, each term takes away one reading's share of the error.
        var fit = _plain with { Coupled = _coupled.Value };
        if (_tried[Kind].Error < 1e-9 * cost.Variance || !(fit.CouplingShare(start) * cost.Known > 1.5 * Neighbours.Offsets.Count))
        {
            return this;
        }

        if (_waves is not null)
        {
            // Waves that only mimicked the coupling are found again, or not, under it.
            start = fit.Refine(start, Unknowns.Coupling | Unknowns.Waves, 1e-2, 12);
            start = WaveFit.Grow(Under(start), start, MostWaves);
            start = FreeFit.Add(Under(start), start);
        }

        var terms = (Under(start) with { Coupled = _coupled.Value }).Refine(start, Unknowns.Coupling | Unknowns.Paths, 1e-2, 20);
        Enter(LinkKind.Coupled, FreeFit.Add(Under(terms), terms));
        return this;
    }

    /// <summary>The chosen model, fitted again to all readings.</summary>
    public LinkFit Final()
    {
        var (terms, all) = (_tried[Kind].Terms, new ReadingCost(_readings, _ => false));
        var fit = Under(terms) with { Cost = all };
        if (Kind == LinkKind.Waves)
        {
            terms = WaveFit.Grow(fit, _waves!, WaveLimit()) with { Ridge = terms.Ridge };
        }

        return Result(fit.Refine(terms, Unknowns.Paths, 1e-4, 400));
    }

    // A wave that stood out of all readings is not overruled by a handful, unless they are sure.
    private bool IsBetter(LinkKind next, LinkKind best) =>
        _tried[next].Error < _tried[best].Error * (next == LinkKind.Waves && _plain.Cost.FewAreHeldOut ? 2 : Advantage);

    private bool LinearIsSettled() => _plain.Cost.Known > 2.5 * Count && _tried[LinkKind.Linear].Error < 0.2 * _plain.Cost.Variance;

    private int WaveLimit() => LinearIsSettled() ? WavesBesideGoodFit : MostWaves;

    private LinkTerms? FindWaves(LinkTerms constant, LinkTerms linear)
    {
        LinkTerms? first;
        if (_readings.HasPhase || (LinearIsSettled() && linear.Antennas == 1))
        {
            var start = constant.Copy();
            linear.Static.CopyTo(start.Static);
            first = WaveFit.First(_plain, start, _readings.HasPhase ? _plain.Pull(start).Scaled(1 / _plain.Cost.Known) : _plain.Paths(linear));
        }
        else
        {
            first = WaveFit.FirstOfPowers(_plain, constant, k => _table.Rows([_readings.Patterns[k]], Count).Data);
        }

        // Beside a good linear fit, a wave that explains little is not worth its time.
        return first is null || (LinearIsSettled() && _plain.Errors(first).HeldOut > 0.9 * _plain.Cost.Variance)
            ? null
            : WaveFit.Grow(_plain, first, WaveLimit());
    }

    private TermFit Under(LinkTerms terms) =>
        terms.IsCoupled && _coupled.Value.Rows(terms.Coupling) is { } rows ? _plain with { Design = new DenseDesign(rows) } : _plain;

    private void Enter(LinkKind kind, LinkTerms terms) => _tried[kind] = (terms, Under(terms).Errors(terms).HeldOut);

    private LinkFit Result(LinkTerms terms)
    {
        var (cost, surface) = (_plain.Cost, _readings.Surface);
        double variance = Math.Max(cost.Variance, 1e-24);
        var shown = terms.Waves > 0 ? terms : _waves is not null && _plain.Errors(_waves).HeldOut < 0.8 * variance ? _waves : null;
        return LinkOf(_plain, terms, _readings, _table) with
        {
            Kind = Kind,
            HeldOutError = _tried[Kind].Error * cost.Scale * cost.Scale,
            Coupling = terms.IsCoupled ? new(surface.Rows, surface.Columns, [.. terms.Coupling.ToArray().Select(term => term / _table.Spread)]) : null,
            Waves = shown is null ? [] : Describe(shown, _plain.Paths(terms).Energy),
            Tried = _tried.ToDictionary(entry => entry.Key, entry => cost.Variance > 1e-24 ? entry.Value.Error / variance : 1),
        };
    }

    /// <summary>The linear part of some terms, on the scale of the readings and of the table.</summary>
    public static LinkFit LinkOf(TermFit fit, LinkTerms terms, LinkReadings readings, CentredTable table)
    {
        double scale = fit.Cost.Scale;
        var paths = fit.Paths(terms).Transpose().Scaled(scale / table.Spread);
        Complex[] direct = [.. terms.Static.ToArray().Select(z => z * scale)];
        for (int n = 0; n < paths.Rows; n++)
        {
            Vectors.AddScaled(-table.Centre(n), paths.Row(n), direct);
        }

        var link = new LinkModel(direct, paths, readings.HasPhase ? readings.Streams : 1, table.Table)
        {
            CanSwitchOff = readings.Surface.CanSwitchOff,
            Points = readings.HasPhase ? readings.Points : 1,
        };
        return new LinkFit(link) { HasPhase = readings.HasPhase, Floor = (terms.Floor * scale).Power() };
    }

    private FoundWave[] Describe(LinkTerms terms, double energy) => [.. Enumerable.Range(0, terms.Waves).Select(j =>
    {
        var (acrossDeg, downDeg) = _plain.Grid!.StepsDeg(terms.Wave(j)[0]);
        return new FoundWave(acrossDeg, downDeg, Math.Min(0, Decibels.FromPower(Vectors.Energy(terms.Wave(j)[2..]) / energy)));
    }).OrderByDescending(wave => wave.ShareDb)];
}
