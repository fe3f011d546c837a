namespace Testbed.Receivers;

/// <summary>Turns an estimate of the RIS model with frames into one of the BD-RIS, with H where the training determines it.</summary>
/// <param name="layout">The block file's form.</param>
/// <param name="inner">The receiver, for the stacked blocks.</param>
/// <param name="tie">What finds H; null when the scattering matrices do not determine it.</param>
/// <param name="project">Whether the estimate itself may gain from there being one H, which no published receiver knows.</param>
/// <param name="warnings">What to say with every estimate.</param>
internal sealed class BdRisDecoder(BdRisBlocks layout, IDecoder inner, ScatteringTie? tie, bool project, string[] warnings) : IDecoder
{
    // One H should explain all but the noise; a share of the paths' energy above this is not a small flaw of the board.
    private const double SeriousMisfit = 0.03;

    public Estimate Decode(ArraySet blocks)
    {
        var (arrays, quality) = inner.Decode(layout.Stack(blocks));
        var estimate = new ArraySet();
        int count = layout.Scattering.Count;

        // The unstructured pilot fit has no factors.
        if (arrays.Find("H") is { } stacked)
        {
            arrays.Remove("H");
            if (tie is not null)
            {
                var g = arrays["G"].AsMatrix();
                var (h, misfit) = tie.Apply(stacked.AsMatrix(), g, project);
                (estimate["H"], estimate["groupSize"]) = (h.AsArray(), ComplexArray.FromWhole([layout.GroupSize]));
                arrays["cascaded"] = PathProducts.Cascaded(stacked.AsMatrix(), g).Reshape([.. arrays["cascaded"].Shape]);
                quality = count > 1 ? Judge(quality, misfit, g) : quality;
            }

            estimate["HS"] = UnderFirst(stacked);
        }

        estimate["S0"] = layout.Scattering[0].Copy().AsArray();
        arrays["cascaded"] = UnderFirst(arrays["cascaded"]);
        if (arrays.Find("Hd") is { } direct)
        {
            var mean = ComplexMatrix.Create(1, count, (_, _) => 1.0 / count).Times(new ComplexMatrix(count, direct.Data.Length / count, direct.Data));
            arrays["Hd"] = new ComplexArray(mean.Data, [layout.Antennas, .. direct.Shape.Skip(1)]);
        }

        foreach (string name in arrays.Names)
        {
            estimate[name] = arrays[name];
        }

        return new(estimate, warnings.Length == 0 ? quality : quality with { Warnings = [.. quality.Warnings, .. warnings] });
    }

    private ComplexArray UnderFirst(ComplexArray stacked) => layout.Scattering.Count == 1
        ? stacked
        : new(stacked.Data[..(stacked.Data.Length / layout.Scattering.Count)], [layout.Antennas, .. stacked.Shape.Skip(1)]);

    // The error of the free fit spreads evenly over its unknowns. Those that one H removes are the misfit that noise explains.
    private FitQuality Judge(FitQuality quality, double misfit, ComplexMatrix g)
    {
        double free = (layout.Scattering.Count * layout.Antennas) + g.Columns - 1, tied = layout.Antennas + g.Columns - (1.0 / layout.GroupSize);
        double error = quality.PredictedNmseDb is { } db ? Decibels.ToPower(db) : 0, byNoise = error * (1 - (tied / free));
        double unexplained = Math.Max(0, misfit - (2 * byNoise));
        return quality with
        {
            PredictedNmseDb = project && quality.PredictedNmseDb is not null ? Decibels.FromPower(error - byNoise + unexplained) : quality.PredictedNmseDb,
            Noise = project && quality.Noise is { } noise ? noise with { ErrorShare = noise.ErrorShare * tied / free } : quality.Noise,
            Figures = new Dictionary<string, double>(quality.Figures) { ["scatteringMisfit"] = double.IsFinite(misfit) ? misfit : 1 },
            Doubts = unexplained > SeriousMisfit
                ? [.. quality.Doubts, $"No single H explains the captures under all S0: {misfit:P0} of the channel is left over. Check that S0 holds the matrices that the board applied, in their order."]
                : quality.Doubts,
        };
    }
}
