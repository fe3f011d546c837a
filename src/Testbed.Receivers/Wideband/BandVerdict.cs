using static System.FormattableString;

namespace Testbed.Receivers;

/// <summary>The verdicts at each frequency, and the one on the whole band that they add up to.</summary>
internal sealed record BandVerdict(SeparateFit[] Fits, double[] FrequenciesHz)
{
    private const double HopelessNmseDb = 20;

    private PooledBand? Pooled { get; init; }

    private double? SeparateNmseDb { get; init; }

    /// <summary>After pooling, a frequency that was too noisy by itself is judged again.</summary>
    public static BandVerdict OfPooled(SeparateFit[] separate, PooledBand pooled, double[] frequenciesHz)
    {
        SeparateFit[] fits = [.. separate];
        foreach (var (row, f) in pooled.Frequencies.Index())
        {
            var (quality, energy) = (fits[f].Quality, pooled.Energies[row]);
            double misfit = Decibels.ToPower(quality.Figures.GetValueOrDefault(FurtherError.MisfitName, double.NegativeInfinity));
            double errorDb = energy > 0 ? Math.Min(Decibels.FromPower(Math.Max(pooled.Errors[row] / energy, misfit)), HopelessNmseDb) : HopelessNmseDb;
            string[] doubts = errorDb <= FitEvidence.UsableNmseDb ? [] : [quality.Noise!.Doubt ?? FitEvidence.TooNoisy(errorDb)];
            fits[f] = fits[f] with { Channel = energy + pooled.Errors[row], Quality = quality with { PredictedNmseDb = errorDb, Doubts = doubts } };
        }

        return new(fits, frequenciesHz) { Pooled = pooled, SeparateNmseDb = Nmse([.. pooled.Frequencies.Select(f => separate[f])]) };
    }

    public FitQuality Quality()
    {
        int[] silent = Pooled?.Silent ?? [], heard = [.. Enumerable.Range(0, Fits.Length).Except(silent)];
        var fits = Array.ConvertAll(heard, f => Fits[f]);
        double received = fits.Sum(fit => fit.Received);
        double? nmseDb = Nmse(fits);
        string[] doubts = Tell(heard, quality => quality.Doubts), warnings = Tell(heard, quality => quality.Warnings);
        if (silent.Length > 0)
        {
            warnings = [.. warnings, $"{Where(silent)}: no signal arrived, so the estimate means nothing there and they were left out."];
        }

        // A fade at some frequencies is no reason to doubt a band whose every fit was sound.
        if (Pooled?.Frequencies.Length == heard.Length && nmseDb <= FitEvidence.UsableNmseDb)
        {
            (doubts, warnings) = ([], [.. warnings, .. doubts]);
        }

        return new FitQuality
        {
            Residual = received > 0 ? fits.Sum(fit => fit.Quality.Residual * fit.Received) / received : 1,
            SnrDb = -MeanDb(fits, fit => -fit.Quality.SnrDb, fit => fit.Received),
            Evm = fits.All(fit => fit.Quality.Evm is not null) ? Math.Sqrt(fits.Average(fit => Math.Pow(fit.Quality.Evm!.Value, 2))) : null,
            PredictedNmseDb = nmseDb,
            Converged = fits.All(fit => fit.Quality.Converged),
            Iterations = fits.Max(fit => fit.Quality.Iterations),
            Figures = Figures(),
            Warnings = warnings,
            Doubts = doubts,
        };
    }

    private static double? Nmse(SeparateFit[] fits) => MeanDb(fits, fit => fit.Quality.PredictedNmseDb, fit => fit.Channel);

    // Errors add over frequency in proportion to the energy at each, which holds the error too.
    private static double? MeanDb(SeparateFit[] fits, Func<SeparateFit, double?> errorDb, Func<SeparateFit, double> energy)
    {
        if (fits.Any(fit => errorDb(fit) is null))
        {
            return null;
        }

        double error = fits.Sum(fit => energy(fit) / (1 + Decibels.ToPower(-errorDb(fit)!.Value))), whole = fits.Sum(energy);
        return Decibels.FromPower(error < whole ? error / (whole - error) : double.PositiveInfinity);
    }

    private Dictionary<string, double> Figures()
    {
        Dictionary<string, double> figures = new() { ["frequencies"] = Fits.Length };
        if (Pooled is not null && SeparateNmseDb is { } separateDb)
        {
            (figures["pooledRank"], figures["predictedSeparateNmseDb"]) = (Pooled.Rank, separateDb);
        }

        return figures;
    }

    private string[] Tell(int[] among, Func<FitQuality, IReadOnlyList<string>> remarks) =>
        Array.FindAll(among, f => remarks(Fits[f].Quality).Count > 0) is [var first, ..] all
            ? [.. remarks(Fits[first].Quality).Select(text => $"{Where(all)}: {text}")]
            : [];

    private string Where(int[] some) => Invariant($"At {some.Length} of {Fits.Length} frequencies, first at {FrequenciesHz[some[0]] / 1e6:0.###} MHz");
}
