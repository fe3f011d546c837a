namespace Testbed.Receivers;

/// <summary>
/// The least-squares fit of Y ≈ Σ_l x_l·E_l under an orthogonal schedule, where E_l is stream l's channel in each block.
/// Given x_l of unit norm, the matched filter leaves one rank-one fit an element; given E_l, x_l = Y·E_lᴴ / ‖E_l‖².
/// A start from the pilot row is so near that one round is enough unless the SNR is low.
/// </summary>
internal sealed class OrthogonalFit(RisWorkspace work, ReceiverOptions options)
{
    // A first round may turn X by this sin² and stand: the channel then loses 0.02 dB to the one fitted anew.
    private const double FirstTurn = 4e-3;
    private readonly RisFactors _factors = work.Factors;
    private readonly int _streams = work.Shape.Streams;
    private readonly SinglePass? _singlePass = options.Tolerance is null ? SinglePass.For(work) : null;

    // Y·Eᴴ, and each ‖E_l‖².
    private readonly Complex[] _correlation = new Complex[work.Factors.X.Length];
    private readonly double[] _energies = new double[work.Shape.Streams];

    /// <summary>‖E_l‖² after <see cref="Run"/>.</summary>
    public double StreamEnergy(int stream) => _energies[stream];

    /// <summary>Leaves the factors with the pilot fixed.</summary>
    public RisOutcome Run()
    {
        int loudest = work.Capture.LoudestSlab();
        if (_singlePass?.TryStart(loudest) != true)
        {
            work.StartFromPilots(loudest);
        }

        var progress = options.Iterate(tolerance: 1e-6, maxIterations: 500);
        NoiseFloor noise;
        double residual;
        do
        {
            noise = FitChannels(progress.Count == 0 ? _singlePass : null, loudest);
            var (explained, turn) = FitSymbols();
            residual = Math.Max(work.Capture.Energy - explained, 0);

            // At a low SNR the start is mostly the pilot's own noise, which X leaves slowly at first.
            bool nearEnough = options.Tolerance is null && turn < FirstTurn && residual < explained / 8 && turn * explained < residual / 4;
            progress.Record(residual, work.Capture.Energy, settled: nearEnough || !(turn > Math.Max(progress.Tolerance, 1e-14)));
        }
        while (progress.Unfinished);

        for (int l = 0; l < _streams; l++)
        {
            _energies[l] *= _factors.X[l].Power();
        }

        _factors.FixPilots();
        return new RisOutcome(residual, noise, progress);
    }

    /// <summary>Fits the channel to the X that the factors hold.</summary>
    public RisOutcome RunKnown()
    {
        double[] norms = [.. Enumerable.Range(0, _streams).Select(l => Math.Sqrt(_factors.Symbols(l).Energy))];
        _factors.NormalizeSymbols();
        work.Match();
        var noise = NoiseFloor.Of(work, work.Capture.Energy, knownSymbols: true);
        work.FitChannels();
        double explained = 0;
        for (int l = 0; l < _streams; l++)
        {
            explained += work.FittedEnergy(l);
            _factors.Symbols(l).Scale(norms[l]);
            _factors.ScaleChannel(l, 1 / norms[l]);
        }

        return new RisOutcome(Math.Max(work.Capture.Energy - explained, 0), noise, IterationLog.ClosedForm()) { FixedSymbols = true };
    }

    /// <summary>How much <see cref="Adopt"/> would raise the residual: Σ ‖E_l‖²·(‖x_l‖² − |d_lᴴ·x_l|² / ‖d_l‖²).</summary>
    public double Rise(Complex[] decided)
    {
        double rise = 0;
        for (int l = 0; l < _streams; l++)
        {
            ColumnView x = _factors.Symbols(l), d = new(decided, l, _streams);
            rise += _energies[l] * (x.Energy - (d.Inner(x).Power() / d.Energy));
        }

        return rise;
    }

    /// <summary>Replaces each x_l by d_l. For symbols so near, the channel changes only by the scale d_lᴴ·x_l / ‖d_l‖².</summary>
    public void Adopt(Complex[] decided)
    {
        for (int l = 0; l < _streams; l++)
        {
            ColumnView d = new(decided, l, _streams);
            _factors.ScaleChannel(l, d.Inner(_factors.Symbols(l)) / d.Energy);
        }

        decided.CopyTo(_factors.X);
    }

    // E given X, and then Y·Eᴴ; the single pass gives both from one reading of Y where it can.
    private NoiseFloor FitChannels(SinglePass? pass, int firstSlab)
    {
        _factors.NormalizeSymbols();
        if (pass?.TryMatch(firstSlab) != true)
        {
            pass = null;
            work.Match();
        }

        var noise = NoiseFloor.Of(work, work.Capture.Energy, knownSymbols: false);
        work.FitChannels();
        if (pass?.TryCorrelate(_correlation) != true)
        {
            work.Correlate(_correlation);
        }

        return noise;
    }

    // X given E. Returns the energy explained, and the mean sin² that X turned.
    private (double Explained, double Turn) FitSymbols()
    {
        double before = 0, explained = 0;
        for (int l = 0; l < _streams; l++)
        {
            // E_l was fitted to an x_l of unit norm, so ‖E_l‖² = x_lᴴ·Y·E_lᴴ.
            ColumnView x = _factors.Symbols(l), correlation = new(_correlation, l, _streams);
            double energy = _energies[l] = x.Inner(correlation).Real;
            before += energy;
            if (energy > 0)
            {
                x.Set(correlation, 1 / energy);
                explained += correlation.Energy / energy;
            }
        }

        return (explained, explained > 0 ? 1 - (before / explained) : 0);
    }
}
