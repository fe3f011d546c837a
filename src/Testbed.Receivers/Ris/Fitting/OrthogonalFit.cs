using Testbed.Numerics;

namespace Testbed.Receivers;

/// <summary>
/// The least-squares fit under an orthogonal schedule. Given X, the matched filter leaves one rank-one fit an
/// element; given the channel, X is one correlation. A start from the pilot row is so near that one round
/// is enough unless the SNR is low.
/// </summary>
internal sealed class OrthogonalFit(RisWorkspace work, ReceiverOptions options)
{
    // A first round may turn X by this sin² and stand: the channel then loses 0.02 dB to the one fitted anew.
    private const double FirstTurn = 4e-3, DefaultTolerance = 1e-6;
    private const int DefaultIterations = 500;
    private readonly RisShape _shape = work.Shape;
    private readonly Complex[] _correlation = new Complex[work.Shape.Symbols * work.Shape.Streams];
    private readonly double[] _energies = new double[work.Shape.Streams];
    private readonly SinglePass? _singlePass = options.Tolerance is null ? SinglePass.For(work) : null;

    /// <summary>‖E_l‖² after <see cref="Run"/>.</summary>
    public double StreamEnergy(int stream) => _energies[stream];

    /// <summary>Leaves the factors with the pilot fixed.</summary>
    public RisOutcome Run()
    {
        var (factors, capture) = (work.Factors, work.Capture);
        int strongest = Start();
        List<double> convergence = [];
        while (true)
        {
            var noise = FitAndCorrelate(convergence.Count == 0 ? _singlePass : null, strongest);
            var (explained, turn) = UpdateSymbols();
            double residual = Math.Max(capture.Energy - explained, 0);
            convergence.Add(capture.Energy > 0 ? residual / capture.Energy : 1);

            // At a low SNR the start is mostly the pilot's own noise, which X leaves slowly at first.
            bool settled = !(turn > Math.Max(options.Tolerance ?? DefaultTolerance, 1e-14))
                || (options.Tolerance is null && turn < FirstTurn && residual < explained / 8 && turn * explained < residual / 4);
            if (settled || convergence.Count >= (options.MaxIterations ?? DefaultIterations))
            {
                for (int l = 0; l < _energies.Length; l++)
                {
                    _energies[l] *= factors.X[l].Power();
                }

                factors.FixPilots();
                return new RisOutcome(residual, noise) { Converged = settled, Convergence = convergence };
            }
        }
    }

    /// <summary>Fits the channel to the X that the factors hold.</summary>
    public RisOutcome RunKnown()
    {
        var factors = work.Factors;
        for (int l = 0; l < _energies.Length; l++)
        {
            _energies[l] = factors.SymbolEnergy(l);
        }

        factors.NormalizeSymbols();
        work.Match();
        var noise = NoiseFloor.Of(work, work.Capture.Energy, knownSymbols: true);
        work.FitChannels();
        double explained = 0;
        for (int l = 0; l < _energies.Length; l++)
        {
            explained += work.FittedEnergy(l);
            factors.ScaleSymbols(l, Math.Sqrt(_energies[l]));
            factors.ScaleChannel(l, 1 / Math.Sqrt(_energies[l]));
        }

        return new RisOutcome(Math.Max(work.Capture.Energy - explained, 0), noise) { FixedSymbols = true };
    }

    /// <summary>
    /// How much the residual of <see cref="Run"/> rises when X is replaced and each stream's scale is fitted anew,
    /// which for symbols so near is all that the channel changes. With <paramref name="apply"/> it does so.
    /// </summary>
    public double Refit(ReadOnlySpan<Complex> symbols, bool apply)
    {
        var x = work.Factors.X;
        double rise = 0;
        for (int l = 0; l < _shape.Streams; l++)
        {
            var (overlap, energy) = Compare(symbols, x, l);
            rise += _energies[l] * (work.Factors.SymbolEnergy(l) - (overlap.Power() / energy));
            if (apply)
            {
                work.Factors.ScaleChannel(l, overlap / energy);
            }
        }

        if (apply)
        {
            symbols.CopyTo(x);
        }

        return rise;
    }

    // On the strongest antenna, the pilot row gives each stream's channel, and that gives every other row. Returns that slab.
    private int Start()
    {
        var (strongest, most) = (0, -1.0);
        for (int slab = 0; slab < _shape.Slabs; slab++)
        {
            double energy = Vectors.Energy(work.Capture.Slab(slab)[..Math.Min(_shape.Length, 256)]);
            (strongest, most) = energy > most ? (slab, energy) : (strongest, most);
        }

        if (_singlePass?.TryStart(strongest) != true)
        {
            work.Capture.MatchPilot(strongest, work.Matched);
            work.Unweight(work.Matched.Slice(strongest * _shape.Streams * _shape.Stride, _shape.Streams * _shape.Stride));
            work.Capture.Correlate(work.Matched, work.Factors.X, strongest, 1);
        }

        return strongest;
    }

    private NoiseFloor FitAndCorrelate(SinglePass? pass, int firstSlab)
    {
        work.Factors.NormalizeSymbols();
        if (pass?.TryMatch(firstSlab) != true)
        {
            pass = null;
            work.Match();
        }

        var noise = NoiseFloor.Of(work, work.Capture.Energy, knownSymbols: false);
        work.FitChannels();
        if (pass?.TryCorrelate(_correlation) != true)
        {
            work.Factors.Expand(work.Columns);
            work.Capture.Correlate(work.Columns, _correlation, 0, _shape.Slabs);
        }

        return noise;
    }

    // The channel was fitted to x with unit norm, so xᴴ·Y·Eᴴ = ‖E‖². Returns the energy explained and the mean sin² that X turned.
    private (double Explained, double Turn) UpdateSymbols()
    {
        var x = work.Factors.X;
        double before = 0, explained = 0;
        for (int l = 0; l < _shape.Streams; l++)
        {
            var (overlap, power) = Compare(_correlation, x, l);
            double energy = _energies[l] = overlap.Real;
            for (int at = l; at < x.Length && energy > 0; at += _shape.Streams)
            {
                x[at] = _correlation[at] / energy;
            }

            before += energy;
            explained += energy > 0 ? power / energy : 0;
        }

        return (explained, explained > 0 ? 1 - (before / explained) : 0);
    }

    // aᴴb and ‖a‖² for one stream.
    private (Complex Overlap, double Energy) Compare(ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b, int stream)
    {
        (Complex overlap, double energy) = (0, 0);
        for (int at = stream; at < a.Length; at += _shape.Streams)
        {
            overlap += Complex.Conjugate(a[at]) * b[at];
            energy += a[at].Power();
        }

        return (overlap, energy);
    }
}
