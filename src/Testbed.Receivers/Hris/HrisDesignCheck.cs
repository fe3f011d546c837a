namespace Testbed.Receivers;

/// <summary>Table III of the paper, and the ranks that it takes for granted, found with generic channels on the schedule as applied.</summary>
internal sealed class HrisDesignCheck
{
    private const double PoorCondition = 100;
    private const string MoreBlocks = "Raise blocks, or set schedule.kind to dft or random.";
    private readonly HrisSchedule _shape;
    private readonly ClusterSpectrum _sensing, _reflecting;

    public HrisDesignCheck(HrisSchedule shape)
    {
        _shape = shape;
        _sensing = ClusterSpectrum.Of(shape.Sensing.Grams);
        _reflecting = ClusterSpectrum.Of([shape.Reflecting.BasisAdjoint.Gram()]);
        SensingCondition = _sensing.ConditionNumber();
    }

    /// <summary>Whether F_xg has full column rank, so that G and X follow in closed form.</summary>
    public bool SeparatesPaths => _sensing.Rank == Paths;

    public double SensingCondition { get; }

    private int Paths => _shape.Routes.Length * _shape.Elements;

    /// <param name="pair">The receiver; null for <c>auto</c>.</param>
    /// <param name="symbolsKnown">Whether it is told X.</param>
    public Identifiability Assess(HrisPair? pair, bool symbolsKnown)
    {
        var work = new HrisWorkspace(_shape);
        var random = new SeededRandom(0);
        work.Restart(random);
        random.AddNoise(work.Factors.G.Data, 1);
        work.AssumeSymbols();
        work.FitH();

        var surface = symbolsKnown ? HrisMethod.GivenSymbols : pair?.Surface ?? HrisMethod.Alternating;
        var station = pair?.Station ?? HrisMethod.GivenSymbols;
        List<Condition> conditions = [.. CodingConditions(pair), .. StationConditions(station, work), .. SurfaceConditions(surface, work, random)];

        // The K from which the fit is unique whatever the symbols are, and alternating finds it.
        // Under TSTC even given symbols need it, since the streams can cancel in some blocks.
        int elements = _shape.Elements, rounds = (elements + _shape.Chains - 1) / _shape.Chains;
        int atSurface = rounds * _shape.Routes.Length;
        int atStation = station == HrisMethod.GivenSymbols && !_shape.IsTensorCode ? elements : _shape.Streams * elements;
        int least = Math.Max(atSurface, atStation);
        List<string> warnings = [];
        if (_shape.Blocks < least)
        {
            warnings.Add($"Below K = {least} the fit depends on the symbols and channels, and may stop at a wrong solution. Raise blocks.");
        }
        else if ((!symbolsKnown && !SeparatesPaths) || _reflecting.Rank < elements || (station == HrisMethod.Alternating && StationRank(work) < atStation))
        {
            warnings.Add("The schedule has less rank than its length allows, so the fit may stop at a wrong solution. Set schedule.kind to dft or random.");
        }

        double condition = Math.Max(SensingCondition, _reflecting.ConditionNumber());
        if (condition > PoorCondition)
        {
            warnings.Add($"The schedule's condition number is {condition:G3}, which amplifies noise. Raise blocks or, on a board of eight or more even phases, set schedule.kind to dft.");
        }

        if (station == HrisMethod.ClosedForm && (!_shape.IsTensorCode || _shape.Blocks < 2 * atStation))
        {
            warnings.Add(_shape.IsTensorCode
                ? $"Near K = R·N, KronF at the base station amplifies noise. Use {2 * atStation} blocks, or 'bals' there."
                : "Under KRSTC, KronF at the base station divides by G and so amplifies noise at weak elements. Use 'bals' there, or 'auto'.");
        }

        return new Identifiability(conditions)
        {
            Warnings = warnings,
            LeastBlocks = station == HrisMethod.ClosedForm && _shape.IsTensorCode ? Math.Max(least, 2 * atStation) : least,
            Rank = _reflecting.Rank,
            FullRank = Math.Min(_shape.Blocks, elements),
            ConditionNumber = condition,
        };
    }

    private IEnumerable<Condition> CodingConditions(HrisPair? pair)
    {
        if (pair?.Surface == HrisMethod.ClosedForm)
        {
            bool kronecker = pair.Name.StartsWith("kronf", StringComparison.Ordinal);
            string other = (kronecker ? "krf" : "kronf") + pair.Name[pair.Name.IndexOf('-', StringComparison.Ordinal)..];
            yield return new(kronecker ? "tensor coding, W[L,R,K]" : "Khatri-Rao coding, W[K,L]", kronecker == _shape.IsTensorCode, $"Use '{other}' with this coding.");
        }

        const string Split = "Set hris.powerSplit between 0 and 1; for a surface that senses nothing, use the model 'ris'.";
        yield return new("some power both sensed and reflected", _sensing.Rank > 0 && _reflecting.Rank > 0, Split);
    }

    private IEnumerable<Condition> SurfaceConditions(HrisMethod method, HrisWorkspace work, SeededRandom random)
    {
        long slots = (long)_shape.Blocks * _shape.Chains, entries = work.Factors.G.Data.Length;
        string paths = _shape.IsTensorCode ? "L·R·N" : "L·N", raise = "Raise blocks or hris.sensingChains.";
        if (method == HrisMethod.ClosedForm)
        {
            yield return Requirement.AtLeast($"K·Nc ≥ {paths}", slots, Paths, raise);
            yield return Requirement.AtLeast($"a sensing schedule of rank {paths}", _sensing.Rank, Paths, MoreBlocks);
            yield break;
        }

        yield return Requirement.AtLeast("K·Nc·T ≥ L·N", slots * _shape.SymbolsPerBlock, entries, raise);
        yield return Requirement.AtLeast("equations of rank L·N for G", ClusterSpectrum.Of(work.Sensed.Grams).Rank, entries, MoreBlocks);
        if (method == HrisMethod.Alternating)
        {
            yield return Requirement.AtLeast("K·Nc ≥ R", slots, _shape.Streams, raise);
            yield return new("symbols that Ys tells apart from G", SeparatesPaths || SymbolsFollow(work, work.Sensed, _shape.Pilots, random), MoreBlocks);
        }
    }

    private IEnumerable<Condition> StationConditions(HrisMethod method, HrisWorkspace work)
    {
        int blocks = _shape.Blocks, elements = _shape.Elements, columns = _shape.Streams * elements;
        if (method == HrisMethod.ClosedForm)
        {
            yield return Requirement.AtLeast("K ≥ R·N", blocks, columns, "Raise blocks, or use 'bals' at the base station.");
            yield return Requirement.AtLeast("a reflecting schedule of rank R·N", StationRank(work), columns, MoreBlocks);
            yield break;
        }

        yield return Requirement.AtLeast("K·T ≥ N", (long)blocks * _shape.SymbolsPerBlock, elements, "Raise blocks.");
        yield return Requirement.AtLeast("equations of rank N for H", ClusterSpectrum.Of([.. work.Clusters.Select(c => c.GramOfH)]).Rank, elements, MoreBlocks);
        if (method == HrisMethod.Alternating)
        {
            yield return Requirement.AtLeast("K·M ≥ R", (long)blocks * _shape.ReceiveAntennas, _shape.Streams, "Raise blocks.");
            yield return new("symbols that Y tells apart from H", StationRank(work) == columns || SymbolsFollow(work, work.Reflected, 1, new SeededRandom(1)), MoreBlocks);
        }
    }

    private int StationRank(HrisWorkspace work) => ClusterSpectrum.Of([HrisPairFit.StationRegressors(_shape, work.Factors.G).Transpose().Gram()]).Rank;

    // Whether a change of the channel can hide no change of the symbols but their scales. Any ambiguity mixes
    // the streams, so it is enough to try one change for each pair of a stream and a row of X's row space.
    private bool SymbolsFollow(HrisWorkspace work, CodedLink link, int scales, SeededRandom random)
    {
        var factors = work.Factors;
        bool sensed = link == work.Sensed;
        var channel = sensed ? factors.G : factors.H;
        var truth = random.GaussianMatrix(channel.Rows, channel.Columns);
        truth.Data.CopyTo(channel.Data, 0);
        var response = Response().Copy();
        int span = Math.Min(_shape.Streams, _shape.SymbolsPerBlock);
        var unexplained = new ComplexMatrix(span * _shape.Streams, link.Observations);
        double energy = 0;
        for (int i = 0; i < unexplained.Rows; i++)
        {
            ComplexMatrix change = new(1, factors.X.Columns, [.. factors.X.Row(i % span)]), stream = new(1, response.Columns, [.. response.Row(i / span)]);
            change.Kronecker(stream).Data.CopyTo(link.Samples.Data, 0);
            energy += link.Samples.Energy;
            link.Assume(factors.X);
            _ = sensed ? work.FitG() : work.FitH();
            link.Samples.Minus(factors.X.Transpose().Times(Response())).Data.CopyTo(unexplained.Row(i));
        }

        truth.Data.CopyTo(channel.Data, 0);
        return unexplained.TimesAdjoint(unexplained).HermitianEigen().Values.Count(value => value > 1e-10 * energy) >= unexplained.Rows - scales;

        ComplexMatrix Response() => sensed ? work.SensedResponse() : link.Response(factors.H, factors.G);
    }
}
