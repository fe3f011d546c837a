namespace Testbed.Receivers;

/// <summary>
/// The receiver <c>auto</c>: H, G and X from both tensors at once, each weighted by its own estimated noise.
/// Symbols are decided, and the channels fitted to the decisions, only where the capture bears them out.
/// </summary>
internal sealed class HrisJointFit
{
    private const int MaxStarts = 24;

    // After this many iterations the degrees of freedom stay put; with very few, the weights could swing for ever.
    private const int SplitIterations = 5;

    // Decisions are used when half the symbol spacing, squared, is this many times the variance of a soft symbol.
    private const double Reliable = 6;

    // Up to these errors of G, an algebraic start is taken to have led to the best fit.
    private const double SafeError = 0.05, SafeErrorIfIllConditioned = 1e-3;

    private readonly HrisWorkspace _work;
    private readonly HrisSchedule _shape;
    private readonly HrisFactors _factors;
    private readonly ReceiverOptions _options;
    private readonly bool _closedForm, _wellConditioned;
    private (double Sensed, double Reflected) _residuals, _parameters;
    private IterationLog _progress = new(0, 0);

    public HrisJointFit(HrisWorkspace work, HrisDesignCheck design, ReceiverOptions options)
    {
        (_work, _shape, _factors, _options) = (work, work.Schedule, work.Factors, options);
        (_closedForm, _wellConditioned) = (design.SeparatesPaths, design.SeparatesPaths && design.SensingCondition < 3);
    }

    /// <summary>The inverse noise variances of the last fit.</summary>
    public SideWeights Weights { get; private set; }

    /// <summary>The symbols (R×T) that the channels were fitted to, when they were given or decided.</summary>
    public ComplexMatrix? Fixed { get; private set; }

    /// <summary>Whether the soft symbols are clearly not points of the constellation.</summary>
    public bool ConstellationRefuted { get; private set; }

    /// <summary>The errors that the noise is expected to leave.</summary>
    public HrisErrors Errors { get; private set; }

    public FitEvidence SensedEvidence => new(_work.Sensed.Energy, _residuals.Sensed, _work.Sensed.Observations, (long)Math.Round(_parameters.Sensed));

    public FitEvidence ReflectedEvidence => new(_work.Reflected.Energy, _residuals.Reflected, _work.Reflected.Observations, (long)Math.Round(_parameters.Reflected))
    {
        Progress = _progress,
    };

    // The negative log-likelihood, with each side's noise unknown.
    private double Cost => (_work.Sensed.Observations * Math.Log(_residuals.Sensed)) + (_work.Reflected.Observations * Math.Log(_residuals.Reflected));

    // What fixing the right symbols may add to the cost: a χ² variable, far into its tail.
    private double ChanceCost => _shape.DataSymbols + (4 * Math.Sqrt(_shape.DataSymbols)) + 6;

    /// <summary>Leaves the estimate in the workspace's factors.</summary>
    public void Run(ComplexMatrix? knownSymbols)
    {
        (Fixed, ConstellationRefuted) = (knownSymbols, false);
        if (knownSymbols is not null)
        {
            FitTo(knownSymbols);
            return;
        }

        if (_closedForm)
        {
            _work.FactorSensed();
        }

        if (_wellConditioned && TryDecisions(double.PositiveInfinity, out _))
        {
            return;
        }

        Search(started: _closedForm || SubspaceStart.TryApply(_work));
        var soft = (Weights, _residuals, _parameters, _progress, Errors);
        if (!TryDecisions(Cost, out bool reliable))
        {
            (Weights, _residuals, _parameters, _progress, Errors) = soft;
            ConstellationRefuted = reliable;
        }
    }

    // The best fit with free symbols: from the algebraic start alone where that is safe, else from starts until two agree.
    private void Search(bool started)
    {
        var restarts = new Restarts<(HrisFactors Factors, IterationLog Progress)>();
        for (int start = 0; start < MaxStarts && restarts.Agreeing < (started ? 2 : 3); start++)
        {
            if (start > 0 || !started)
            {
                _work.Restart(new SeededRandom(start));
            }

            Fit(freeSymbols: true);
            restarts.Offer((_factors.Copy(), _progress), Cost, margin: 1);
            bool exact = _residuals.Sensed + _residuals.Reflected <= 2 * IterationLog.ResidualFloor * (_work.Sensed.Observations + _work.Reflected.Observations);
            if (exact || (start == 0 && started && _work.Errors(Weights, jointly: false).G < (_wellConditioned ? SafeError : SafeErrorIfIllConditioned) * _factors.G.Energy))
            {
                break;
            }
        }

        restarts.Best.Factors.CopyTo(_factors);
        _factors.FixScale(_shape.IsTensorCode);
        _progress = restarts.Best.Progress;
        _work.AssumeSymbols();
        _work.FitH();
        Reweigh(freeSymbols: true);
        var errors = _work.Errors(Weights, jointly: true);

        // The noise on a pilot scales a whole stream.
        var before = _factors.Copy();
        _work.FitX(Weights);
        before.CopyTo(_factors);
        double scaleError = _work.SymbolVariances().Take(_shape.Pilots).Average() * (1 - (_factors.X.Rows / _factors.X.Energy));
        Errors = errors + new HrisErrors(scaleError * _factors.CascadedEnergy, scaleError * _factors.G.Energy, 0);
    }

    // Fits the channels to the decided symbols, and leaves the factors as they were if that is not borne out.
    private bool TryDecisions(double softCost, out bool reliable)
    {
        reliable = false;
        if (_options.Constellation is not { } constellation)
        {
            return false;
        }

        var before = _factors.Copy();
        var decided = _work.Decide(_factors.X, constellation);
        FitTo(decided);
        double misfit = Math.Max(_work.FitX(Weights), Cost - softCost), variance = _work.SymbolVariances().Max();
        double spacing = constellation.MinimumDistance;
        reliable = spacing * spacing / 4 > Reliable * variance;
        if (!reliable || !(misfit <= ChanceCost))
        {
            reliable &= misfit > 4 * ChanceCost;
            before.CopyTo(_factors);
            return false;
        }

        for (int r = 0; r < _shape.Pilots; r++)
        {
            _factors.X[r, 0] = 1;
        }

        Fixed = decided;
        return true;
    }

    private void FitTo(ComplexMatrix symbols)
    {
        symbols.Data.CopyTo(_factors.X.Data, 0);
        Fit(freeSymbols: false);
        Errors = _work.Clusters.Aggregate(default(HrisErrors), (sum, cluster) => sum + cluster.LastErrors(Weights));
    }

    private void Fit(bool freeSymbols)
    {
        Array.Clear(_factors.G.Data);
        Array.Clear(_factors.H.Data);
        _work.AssumeSymbols();
        _work.FitG();
        _work.FitH();
        Weights = new(1, 0);
        Reweigh(freeSymbols);

        // The tolerance is the share of the error from noise that may be left to further iterations.
        _progress = _options.Iterate(tolerance: 1e-3, maxIterations: 2000);
        double gain;
        do
        {
            gain = 0;
            if (freeSymbols)
            {
                gain = _work.FitX(Weights);
                _work.AssumeSymbols();
                gain += Weights.Reflected * _work.FitH();
                _residuals = _work.Residuals();
            }

            foreach (var cluster in _work.Clusters)
            {
                gain += cluster.StepJointly(Weights);
            }

            Reweigh(freeSymbols, split: _progress.Count < SplitIterations);
        }
        while (_progress.Continue(gain / (_parameters.Sensed + _parameters.Reflected), _residuals.Reflected / _work.Reflected.Observations));
    }

    // Each side's noise is its residual over its degrees of freedom; the unknowns they share are split by information.
    private void Reweigh(bool freeSymbols, bool split = true)
    {
        CodedLink sensed = _work.Sensed, reflected = _work.Reflected;
        _residuals = _work.Residuals();
        double sensedInformation = Weights.Sensed * Math.Max(sensed.Energy - _residuals.Sensed, 0);
        double information = sensedInformation + (Weights.Reflected * Math.Max(reflected.Energy - _residuals.Reflected, 0));
        double shared = (_shape.Elements * (_shape.TransmitAntennas - 1)) + (freeSymbols ? _shape.DataSymbols : 0);
        double share = information > 0 ? sensedInformation / information : 1;
        _parameters = split ? (_shape.Elements + (share * shared), _factors.H.Data.Length + ((1 - share) * shared)) : _parameters;

        // A side with no sample to spare is taken to be as noisy as the other.
        double ratio = Math.Pow(sensed.Scale / reflected.Scale, 2);
        double? atSurface = SensedEvidence.NoiseVariance, atStation = ReflectedEvidence.NoiseVariance;
        Weights = new(Weight(atSurface ?? (atStation / ratio)), Weight(atStation ?? (atSurface * ratio)));

        static double Weight(double? noise) => 1 / Math.Clamp(noise ?? 0, IterationLog.ResidualFloor, 1e3);
    }
}
