using System.Numerics.Tensors;

namespace Testbed.Receivers;

/// <summary>Turns a finished fit into the estimate's arrays and the verdict on them.</summary>
internal sealed class RisReport(RisProblem problem, RisWorkspace work, RisOutcome outcome, ComplexArray? knownSymbols)
{
    // Misfit that would add this much NMSE is a doubt; less is a warning.
    private const double HarmfulMisfit = 1e-2;

    // An undeclared path is not averaged down as noise is: it can cost the channel its whole share of the power.
    private const double HarmfulShare = 2e-2;

    // The fast fits find their residual as a difference of energies, which is blind below this share.
    private const double Rounding = 1e-10;
    private readonly RisShape _shape = work.Shape;
    private readonly FittedChannel _channel = new(work, outcome.RankOne);

    /// <summary>What a receiver's earlier stage adds to the fit.</summary>
    public EarlierStage Earlier { get; init; }

    private long Unknowns => work.Unknowns(knownSymbols is not null, outcome.RankOne);

    private double NoiseVariance => Math.Max(outcome.Residual, Rounding * work.Capture.Energy) / Math.Max(1, _shape.Observations - Unknowns);

    public Estimate Estimate()
    {
        var arrays = _channel.Arrays(problem);
        arrays["X"] = new ComplexArray([.. knownSymbols?.Data ?? outcome.SoftSymbols ?? work.Factors.X], _shape.Symbols, _shape.Streams);
        var (energies, elements) = _channel.Energies();
        double channelEnergy = energies.Sum(), gain = ErrorGain(energies) + Earlier.ErrorGain;
        var evidence = new FitEvidence(work.Capture.Energy + Earlier.Energy, outcome.Residual + Earlier.Residual, _shape.Observations + Earlier.Observations, Unknowns + Earlier.Unknowns)
        {
            Progress = outcome.Progress,
            Evm = Decisions.AddTo(arrays, problem.Options.Constellation),
        };
        List<string> doubts = [], warnings = [];
        if (double.IsPositiveInfinity(gain))
        {
            doubts.Add("This capture does not fix the channel: other channels fit it equally well. Use more blocks, or symbols that differ between the transmit antennas.");
            var open = evidence.Judge(0, channelEnergy);
            return new(arrays, open with { PredictedNmseDb = null, Doubts = [.. doubts, .. open.Doubts] });
        }

        if (outcome.RivalDistance > Math.Max(0.1 * channelEnergy, 4 * gain * NoiseVariance))
        {
            doubts.Add("Another start gave a quite different channel that fits as well. Use more blocks, or raise the SNR.");
        }

        double misfit = CheckFit(gain / channelEnergy, doubts, warnings);

        // The finer checks read the fitted channel, which means nothing once the fit is in doubt.
        if (doubts.Count == 0)
        {
            CheckAntennas("Transmit", energies, gain, warnings);
            CheckAntennas("Receive", _channel.AntennaEnergies(), gain, warnings);
            if (outcome.ForeignSymbols)
            {
                warnings.Add($"The symbols do not lie on {problem.Options.Constellation!.Name}, so the decisions are wrong and the channel was fitted without them. Check the constellation.");
            }

            int links = _shape.Frames * _shape.Streams;
            warnings.AddRange(new SilentElements(outcome.RankOne ? _shape.Antennas + links - 1 : _shape.Rows, Math.Min(_shape.Antennas, links)).Warnings(elements, gain * NoiseVariance));
            if (FindsUndeclaredPath(gain, elements))
            {
                doubts.Add("There is a path that does not change with the pattern, and none was declared. Set staticPath (--static-path), with a schedule that was designed for it.");
            }
        }

        var quality = evidence.Judge(gain, channelEnergy);
        quality = doubts.Count + warnings.Count == 0 ? quality : quality with { Doubts = [.. quality.Doubts, .. doubts], Warnings = [.. quality.Warnings, .. warnings] };
        return new(arrays, quality.WithMisfit(misfit));
    }

    public bool FindsUndeclaredPath() => _channel.Energies() is var (streams, elements) && FindsUndeclaredPath(ErrorGain(streams), elements);

    private double ErrorGain(double[] energies)
    {
        if (!outcome.RankOne)
        {
            return work.Unmixer.ErrorGain();
        }

        if (work.Schedule.IsOrthogonal)
        {
            return RisBounds.Orthogonal(work, energies, outcome.FixedSymbols);
        }

        work.Linearization.Update();
        return work.Linearization.CascadedBound(outcome.FixedSymbols, TraceProbe.Quick);
    }

    // Returns the NMSE that misfit adds to that of a residual which is all noise.
    private double CheckFit(double nmsePerNoise, List<string> doubts, List<string> warnings)
    {
        NoiseFloor noise = outcome.Noise, rest = noise.Rest(outcome.Residual, _shape.Observations - Unknowns + Earlier.ResidualFreedom);
        if (rest.Freedom < 1 && _shape.Observations > Unknowns)
        {
            warnings.Add("The channel has as many unknowns as the blocks give, so any schedule would fit and a wrong one would go unseen. Add blocks to check it.");
        }

        if (outcome.Residual <= Rounding * work.Capture.Energy)
        {
            return 0;
        }

        if (knownSymbols is not null && NoiseFloor.Exceeds(noise, rest) && noise.Energy > 0.1 * work.Capture.Energy)
        {
            doubts.Add("Much of the signal is not carried by the symbols X of the file. Check X, or leave it out so that it is estimated.");
        }

        if (!NoiseFloor.Exceeds(rest, noise))
        {
            return 0;
        }

        string finding = FormattableString.Invariant($"The fit leaves {Decibels.FromPower(rest.Variance / noise.Variance):F1} dB more than the noise explains");
        string beside = problem.HasStatic ? "" : "; for a path beside the surface, set staticPath (--static-path)";
        double excess = rest.Variance - noise.Variance;
        if (excess * nmsePerNoise > HarmfulMisfit || (!problem.HasStatic && excess * rest.Freedom > HarmfulShare * work.Capture.Energy))
        {
            doubts.Add($"{finding}. Check that the board played this schedule in this order and with these coefficients, and that the channel held still{beside}.");
        }
        else
        {
            warnings.Add($"{finding}. The predicted NMSE counts that misfit, but not what the fit took for channel, which can be 10 dB more. Drift, coupling or wrong coefficients can cause it{beside}.");
        }

        // Where few samples lie beyond the unknowns, even white misfit costs more than its share.
        double share = excess * rest.Freedom / Math.Max(work.Capture.Energy - outcome.Residual, outcome.Residual);
        return Math.Max(share, excess * nmsePerNoise) - ((NoiseVariance - noise.Variance) * nmsePerNoise);
    }

    private void CheckAntennas(string side, double[] energies, double gain, List<string> warnings)
    {
        double floor = 2 * NoiseVariance * gain / energies.Length;
        for (int i = 0; i < energies.Length; i++)
        {
            if (energies[i] < floor && energies.Max() > 10 * floor)
            {
                warnings.Add($"{side} antenna {i + 1} (counted from 1) is lost in the noise on the surface's path. Check its cable.");
            }
        }
    }

    private bool FindsUndeclaredPath(double gain, double[] elements)
    {
        if (problem.HasStatic || Earlier.Observations > 0)
        {
            return false;
        }

        var schedule = work.Schedule;
        double channelEnergy = TensorPrimitives.Sum<double>(elements);
        if (schedule.HasStatic)
        {
            // It was fitted only to take up the mean of the states, and should then be zero.
            double weight = schedule.Weights[0, _shape.Elements].Real, path = _channel.StaticPath().Sum(Vectors.Power);
            double error = NoiseVariance * ((_shape.Rows / (weight * work.Factors.Symbols(0).Energy)) + (gain * Vectors.Energy(schedule.Means) / _shape.Elements));
            return path > 16 * error && path * weight > HarmfulMisfit * channelEnergy * schedule.Weights[0, 0].Real;
        }

        // An element that never changes takes the path up, and then towers over the others.
        if (schedule.ConstantElement is not { } constant || _shape.Elements < 16)
        {
            return false;
        }

        double own = elements[constant];
        return own * (_shape.Elements - 1) > 20 * (channelEnergy - own) && Enumerable.Range(0, _shape.Elements).All(n => n == constant || own > 3 * elements[n]);
    }
}

/// <summary>What a stage before the main fit received, left unexplained and passed on.</summary>
internal readonly record struct EarlierStage
{
    /// <summary>Received energy that the main fit does not see.</summary>
    public double Energy { get; init; }

    public double Residual { get; init; }

    public long Observations { get; init; }

    public long Unknowns { get; init; }

    /// <summary>The squared error that it adds to the channel, at unit noise.</summary>
    public double ErrorGain { get; init; }

    /// <summary>The energy that it may add to the main fit's residual, at unit noise.</summary>
    public double ResidualFreedom { get; init; }
}
