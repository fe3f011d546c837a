namespace Testbed.Bench;

/// <summary>What the BD-RIS paper plots, besides the NMSE of the cascaded channel and the symbol error rate.</summary>
internal static class BdRisMetrics
{
    public static IEnumerable<(string Name, double Value)> Of(Trial trial, ArraySet estimate, Constellation constellation)
    {
        var layout = new BdRisBlocks(trial.Blocks);
        return [.. estimate.Contains("HS") ? OfFactors(trial, estimate, layout) : [], .. OfZeroForcing(trial, layout, constellation)];
    }

    private static IEnumerable<(string Name, double Value)> OfFactors(Trial trial, ArraySet estimate, BdRisBlocks layout)
    {
        ComplexMatrix hs = trial.Truth["HS"].AsMatrix().Transpose(), g = trial.Truth["G"].AsMatrix();
        ComplexMatrix fittedHs = estimate["HS"].AsMatrix().Transpose(), fittedG = estimate["G"].AsMatrix();
        if (estimate.Contains("H"))
        {
            yield return ("nmseComposite", CompositeNmse(estimate["H"].AsMatrix().Transpose(), fittedG, trial.Truth["H"].AsMatrix().Transpose(), g, layout.GroupSize));
        }

        // No measurement with one S0 gives the scale of an element, so these take it from the truth.
        ComplexMatrix alignedHs = AlignRows(fittedHs, hs), alignedG = AlignRows(fittedG, g);
        yield return ("alignedNmseH", Scores.Nmse(alignedHs.AsArray(), hs.AsArray()));
        yield return ("alignedNmseG", Scores.Nmse(alignedG.AsArray(), g.AsArray()));
        yield return ("alignedNmseComposite", CompositeNmse(alignedHs, alignedG, hs, g, layout.GroupSize));
    }

    private static IEnumerable<(string Name, double Value)> OfZeroForcing(Trial trial, BdRisBlocks layout, Constellation constellation)
    {
        var (sent, code) = (trial.Symbols["X"], trial.Blocks["W"].AsMatrix());
        if (sent.Shape[0] > 1 && trial.Blocks.Find("P") is { } phases && !trial.Truth.Contains("Hd"))
        {
            var all = BdRisReceivers.StackedChannel(layout, trial.Truth["H"].AsMatrix());
            var soft = BdRisZeroForcing.Detect(layout.Stacked["Y"], phases.AsMatrix(), code, PathProducts.Cascaded(all, trial.Truth["G"].AsMatrix()).Reshape([all.Rows, .. trial.Truth["G"].Shape]));
            var decided = new ArraySet { ["symbols"] = Decisions.Of(soft, code.Columns, constellation).Points };
            yield return ("serZeroForcing", Scores.SymbolErrorRate([SymbolLayout.WithPilotRow(sent.Shape[0], code.Columns)], decided, trial.Symbols)!.Value);
        }
    }

    private static ComplexMatrix AlignRows(ComplexMatrix estimate, ComplexMatrix truth)
    {
        var aligned = estimate.Copy();
        for (int n = 0; n < aligned.Rows; n++)
        {
            Vectors.Scale(aligned.Row(n), Vectors.Energy(aligned.Row(n)) is > 0 and var energy ? Vectors.Inner(aligned.Row(n), truth.Row(n)) / energy : 0);
        }

        return aligned;
    }

    // The error of H ⊗ G over the elements of each group, which is what any block scattering matrix acts on.
    private static double CompositeNmse(ComplexMatrix h, ComplexMatrix g, ComplexMatrix trueH, ComplexMatrix trueG, int group)
    {
        double error = 0, energy = 0;
        for (int first = 0; first < h.Rows; first += group)
        {
            // With ĥ = α·h + e and e ⟂ h, the error is h ⊗ (α·ĝ − g) + e ⊗ ĝ, free of cancellation.
            Complex[] fitted = Part(h), outgoing = Part(trueH), difference = Part(trueG);
            double incoming = Vectors.Energy(difference);
            Complex along = Vectors.Inner(outgoing, fitted) / Vectors.Energy(outgoing);
            Vectors.AddScaled(-along, outgoing, fitted);
            Vectors.AddScaled(-along, Part(g), difference);
            error += (Vectors.Energy(outgoing) * Vectors.Energy(difference)) + (Vectors.Energy(fitted) * Vectors.Energy(Part(g)));
            energy += Vectors.Energy(outgoing) * incoming;

            Complex[] Part(ComplexMatrix rows) => rows.Data[(first * rows.Columns)..((first + group) * rows.Columns)];
        }

        return error / energy;
    }
}
