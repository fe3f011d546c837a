namespace Testbed.Receivers;

/// <summary>Soft symbol factors weighed against the alphabet and the noise.</summary>
internal sealed class SymbolReading
{
    // The residual is a difference of energies, and below this share of them it is rounding error.
    private const double Rounding = 1e-13;
    private const double UselessSer = 0.1;
    private readonly List<string> _warnings = [], _doubts = [];
    private double? _expectedSer;

    /// <summary>The noise variance of one sample; zero when the fit leaves nothing to tell it by.</summary>
    public double Noise { get; private init; }

    /// <summary>The scale of each symbol matrix's column for each transmit antenna.</summary>
    public SymbolScale[][] Scales { get; private set; } = [];

    /// <summary>Whether the symbols lie as near the alphabet as the noise allows, and it explains them better than chance.</summary>
    public bool UsesAlphabet { get; private set; }

    public static SymbolReading Of(CodedStreams streams, ComplexMatrix[] soft, ComplexMatrix channel, double residual, Constellation? constellation)
    {
        int data = soft.Sum(factor => factor.Data.Length - factor.Rows);
        double freedom = streams.Samples - channel.Data.Length - data;
        var reading = new SymbolReading { Noise = freedom > 0 ? Math.Max(residual, Rounding * streams.Energy) / freedom : 0 };
        double[][] noise = [.. soft.Select((_, m) => Array.ConvertAll(streams.SymbolVariances(soft, m, channel), v => Math.Clamp(v * reading.Noise, 1e-30, 1e6)))];
        if (constellation is not null && freedom > 0 && data > 0)
        {
            reading.Weigh(soft, noise, constellation, data, freedom);
        }

        if (!reading.UsesAlphabet)
        {
            reading.Scales = [.. soft.Select((factor, m) => noise[m].Select((variance, l) => SymbolScale.FromPilot(factor.Row(l), variance)).ToArray())];
        }

        return reading;
    }

    public StreamEstimate Describe(StreamEstimate estimate) => estimate with { Noise = Noise, Warnings = _warnings, Doubts = _doubts, ExpectedSer = _expectedSer };

    private void Weigh(ComplexMatrix[] soft, double[][] noise, Constellation constellation, int data, double freedom)
    {
        double misfit = 0, distance = 0, errors = 0, evidence = 0, pull = 0, doubtful = 0;
        Scales = new SymbolScale[soft.Length][];
        for (int m = 0; m < soft.Length; m++)
        {
            Scales[m] = new SymbolScale[soft[m].Rows];
            for (int l = 0; l < soft[m].Rows; l++)
            {
                var scale = Scales[m][l] = SymbolScale.Infer(soft[m].Row(l), noise[m][l], constellation);
                double left = SymbolScale.Match(soft[m].Row(l), scale.Mode, constellation).Misfit;
                (misfit, distance) = (misfit + (left / noise[m][l]), distance + left);
                evidence += scale.Evidence;
                (pull, doubtful) = scale.Excess > 0 ? (pull + ((scale.Mean - 1).Power() / noise[m][l]), doubtful + 1) : (pull, doubtful);
                errors += (soft[m].Columns - 1) * NoiseLimits.SymbolErrorRate(constellation, (noise[m][l] / scale.Mode.Power()) + scale.Excess);
            }
        }

        double evm = Math.Sqrt(distance / data);
        if (!(misfit <= NoiseLimits.Energy(data, 4.5) * NoiseLimits.Slack(freedom)))
        {
            (evm > 0.1 * constellation.MinimumDistance ? _doubts : _warnings).Add(
                $"The symbols lie farther from {constellation.Name} than the noise explains (EVM {evm:P1}). Check the constellation, the code W and the pilot rows of ones.");
            return;
        }

        // A wrong alphabet can fit at another scale, which then pulls every column away from its pilot.
        _expectedSer = errors / data;
        UsesAlphabet = evidence > 0 && _expectedSer <= UselessSer && (doubtful == 0 || pull < NoiseLimits.Energy(doubtful, 2.5));
        if (_expectedSer > 1e-3)
        {
            (_expectedSer > UselessSer ? _doubts : _warnings).Add($"At this noise about {_expectedSer:P1} of the decisions are wrong. Raise the SNR, or use a smaller constellation.");
        }
    }
}
