namespace Testbed.Receivers;

/// <summary>What a fit leaves behind, from which every model judges its estimate by the same rules.</summary>
/// <param name="ReceivedEnergy">‖Y‖².</param>
/// <param name="ResidualEnergy">‖Y − Ŷ‖².</param>
/// <param name="Observations">The number of complex samples.</param>
/// <param name="Parameters">The number of free complex parameters, less the ambiguities.</param>
internal sealed record FitEvidence(double ReceivedEnergy, double ResidualEnergy, long Observations, long Parameters)
{
    /// <summary>Above this predicted error an estimate is of little more use than answering zero.</summary>
    public const double UsableNmseDb = -5;

    /// <summary>How every doubt ends that blames the noise, so that a check which knows better can put it aside.</summary>
    public const string NoiseCure = "Raise the power or the number of blocks, and check that the signal arrives and that the board played this schedule.";

    public const string NoSpareSamples = "There are no more samples than unknowns, so the fit cannot be checked. Add blocks or symbols.";

    // An estimate no stronger than its own error says only that the error is far above the channel.
    private const double HopelessNmseDb = 20;

    // A rank-one fit to noise takes up to twice the energy that its parameter count suggests.
    private const double NoiseFitFactor = 2;

    /// <summary>The iterations; null for a closed form.</summary>
    public IterationLog? Progress { get; init; }

    public double? Evm { get; init; }

    /// <summary>The noise variance of one sample; null when the fit leaves no degree of freedom.</summary>
    public double? NoiseVariance => Observations > Parameters ? Math.Max(ResidualEnergy, 0) / (Observations - Parameters) : null;

    public static string TooNoisy(double predictedDb) => $"The predicted NMSE is {predictedDb:F1} dB. {NoiseCure}";

    /// <summary>The verdict on the fit.</summary>
    /// <param name="errorGain">The channel estimate's expected squared error at unit noise variance.</param>
    /// <param name="channelEnergy">The energy of the channel estimate.</param>
    public FitQuality Judge(double errorGain, double channelEnergy)
    {
        List<string> doubts = [], warnings = [];
        double? snrDb = null, predictedDb = null;
        FitNoise? found = null;
        if (!(ReceivedEnergy > 0))
        {
            doubts.Add("Every received sample is zero. Check the cables and the transmitter.");
        }
        else if (!double.IsFinite(ResidualEnergy + channelEnergy))
        {
            doubts.Add("The fit broke down and gave values that are not finite. Use more blocks, or the receiver 'auto'.");
        }
        else if (NoiseVariance is { } noise)
        {
            double error = noise * errorGain;
            snrDb = RatioDb(ReceivedEnergy - (noise * Observations), noise * Observations);
            predictedDb = Math.Min(-RatioDb(channelEnergy - error, error), HopelessNmseDb);
            bool drowns = ReceivedEnergy - ResidualEnergy < NoiseFitFactor * noise * (Parameters + (4 * Math.Sqrt(Parameters)));
            if (drowns)
            {
                doubts.Add($"The model explains no more than it would of noise (residual {ResidualEnergy / ReceivedEnergy:P0}). {NoiseCure}");
            }
            else if (predictedDb > UsableNmseDb)
            {
                doubts.Add(TooNoisy(predictedDb.Value));
            }

            found = new(noise, Observations - Parameters, error / channelEnergy, doubts.FirstOrDefault(), drowns);
        }
        else
        {
            warnings.Add(NoSpareSamples);
        }

        var quality = new FitQuality
        {
            Residual = ReceivedEnergy > 0 && double.IsFinite(ResidualEnergy) ? Math.Max(ResidualEnergy, 0) / ReceivedEnergy : 1,
            SnrDb = snrDb,
            PredictedNmseDb = predictedDb,
            Evm = Evm is { } evm && double.IsFinite(evm) ? evm : null,
            Warnings = warnings,
            Doubts = doubts,
            Noise = found,
        };
        return Progress is null ? quality : quality.WithProgress(Progress, "The fit");
    }

    private static double RatioDb(double signal, double noise) => Decibels.FromPower(signal > 0 ? signal / noise : 0);
}
