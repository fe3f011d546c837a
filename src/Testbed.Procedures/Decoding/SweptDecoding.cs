namespace Testbed.Procedures;

/// <summary>Decodes a block file with <c>Yf[F,…]</c> and <c>frequency[F]</c> one frequency at a time; each channel gains a first index F.</summary>
internal static class SweptDecoding
{
    public const string Frequency = "frequency";

    /// <summary>The received arrays, by their names at one frequency and over a sweep.</summary>
    private static readonly (string Single, string Swept)[] Received = [("Y", "Yf"), ("Yd", "Ydf")];

    public static bool IsSwept(ArraySet blocks) => blocks.Contains("Yf") && !blocks.Contains("Y");

    /// <summary>The block file of one frequency; a file without frequencies is returned as it is.</summary>
    public static ArraySet FirstFrequency(ArraySet blocks) => IsSwept(blocks) ? AtFrequency(blocks, 0) : blocks;

    /// <summary>A decoder for every frequency of <paramref name="blocks"/>, from one for a single frequency.</summary>
    public static IDecoder Wrap(IDecoder single, ArraySet blocks) => IsSwept(blocks) ? new SweptDecoder(single) : single;

    /// <summary>An estimate at one frequency; one without frequencies is returned as it is.</summary>
    public static ArraySet EstimateAt(ArraySet estimate, int index)
    {
        if (estimate.Find(Frequency)?.Data.Length is not { } count)
        {
            return estimate;
        }

        var slice = new ArraySet();
        foreach (string name in estimate.Names.Where(name => estimate[name].Shape is [var first, _, ..] && first == count))
        {
            slice[name] = new ComplexArray(estimate[name].AsMatrix().Row(index).ToArray(), [.. estimate[name].Shape.Skip(1)]);
        }

        return slice;
    }

    /// <summary>The block file of a sweep, from that of each frequency.</summary>
    public static ArraySet Stack(IReadOnlyList<double> frequenciesHz, Func<int, ArraySet> at)
    {
        var blocks = new ArraySet();
        for (int f = 0; f < frequenciesHz.Count; f++)
        {
            var one = at(f);
            foreach (var (single, swept) in Received.Where(names => one.Contains(names.Single)))
            {
                blocks[swept] = blocks.Find(swept) ?? new ComplexArray([frequenciesHz.Count, .. one[single].Shape]);
                one[single].Data.CopyTo(blocks[swept].AsMatrix().Row(f));
                one.Remove(single);
            }

            blocks = f == 0 ? one.With(blocks) : blocks;
        }

        blocks[Frequency] = ComplexArray.FromReal(frequenciesHz);
        return blocks;
    }

    public static ArraySet AtFrequency(ArraySet blocks, int index)
    {
        int count = new ShapeBinder(blocks).RequireShape(Frequency, "F").Data.Length;
        var slices = new ArraySet();
        foreach (var (single, swept) in Received.Where(names => blocks.Contains(names.Swept)))
        {
            var array = blocks[swept];
            int length = array.Rank > 1 && array.Shape[0] == count
                ? array.Data.Length / count
                : throw new BadInputException($"{swept} has shape {array}, but there are {count} frequencies.", $"Store it as {swept}[F,M,T,K], with the frequency first.");
            slices[single] = new ComplexArray(array.Data[(index * length)..((index + 1) * length)], [.. array.Shape.Skip(1)]);
        }

        return blocks.With(slices);
    }

    private sealed class SweptDecoder(IDecoder single) : IDecoder
    {
        public Estimate Decode(ArraySet blocks)
        {
            var frequencies = new ShapeBinder(blocks).Require(Frequency, "F");
            int count = frequencies.Data.Length;
            var arrays = new ArraySet { [Frequency] = frequencies };
            var fits = new (FitQuality Quality, double Received, double Channel)[count];
            for (int f = 0; f < count; f++)
            {
                var slice = AtFrequency(blocks, f);
                var estimate = single.Decode(slice);
                fits[f] = (estimate.Quality, slice["Y"].Energy, estimate.Arrays.Find("cascaded")?.Energy ?? 1);
                foreach (string name in estimate.Arrays.Names.Where(name => !blocks.Contains("X") || name is not ("X" or "symbols")))
                {
                    var part = estimate.Arrays[name];
                    arrays[name] = arrays.Find(name) ?? new ComplexArray([count, .. part.Shape]) { Kind = part.Kind };
                    part.Data.CopyTo(arrays[name].Data, f * part.Data.Length);
                }
            }

            arrays["trusted"] = ComplexArray.FromWhole([.. fits.Select(fit => fit.Quality.Trusted ? 1 : 0)]);
            arrays["predictedNmseDb"] = ComplexArray.FromReal([.. fits.Select(fit => fit.Quality.PredictedNmseDb ?? double.NaN)]);
            return new Estimate(arrays, Summarise(fits, frequencies));
        }

        // Errors add over frequency in proportion to the energy at each, as they do in the NMSE of the whole.
        private static FitQuality Summarise((FitQuality Quality, double Received, double Channel)[] fits, ComplexArray frequencies)
        {
            double? MeanDb(Func<FitQuality, double?> errorDb, double[] energies)
            {
                if (fits.Any(fit => errorDb(fit.Quality) is null))
                {
                    return null;
                }

                double error = fits.Zip(energies, (fit, energy) => energy / (1 + Decibels.ToPower(-errorDb(fit.Quality)!.Value))).Sum();
                return Decibels.FromPower(error < energies.Sum() ? error / (energies.Sum() - error) : double.PositiveInfinity);
            }

            string[] Tell(Func<FitQuality, IReadOnlyList<string>> remarks) => fits.Index().Where(fit => remarks(fit.Item.Quality).Count > 0).ToList() is [var first, ..] all
                ? [.. remarks(first.Item.Quality).Select(text => FormattableString.Invariant($"At {all.Count} of {fits.Length} frequencies, first at {frequencies.Data[first.Index].Real / 1e6:0.###} MHz: {text}"))]
                : [];

            double[] received = [.. fits.Select(fit => fit.Received)];
            return new FitQuality
            {
                Residual = received.Sum() > 0 ? fits.Sum(fit => fit.Quality.Residual * fit.Received) / received.Sum() : 1,
                SnrDb = -MeanDb(quality => -quality.SnrDb, received),
                PredictedNmseDb = MeanDb(quality => quality.PredictedNmseDb, [.. fits.Select(fit => fit.Channel)]),
                Converged = fits.All(fit => fit.Quality.Converged),
                Iterations = fits.Max(fit => fit.Quality.Iterations),
                Figures = new Dictionary<string, double> { ["frequencies"] = fits.Length },
                Warnings = Tell(quality => quality.Warnings),
                Doubts = Tell(quality => quality.Doubts),
            };
        }
    }
}
