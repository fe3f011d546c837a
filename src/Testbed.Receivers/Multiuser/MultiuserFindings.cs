namespace Testbed.Receivers;

/// <summary>What a multiuser receiver found, and the checks on it that need no truth.</summary>
/// <param name="Channels">The channels.</param>
/// <param name="Evidence">What the fit left behind.</param>
/// <param name="PathErrors">Each element's squared error under unit noise.</param>
internal sealed record MultiuserFindings(StagedChannels Channels, FitEvidence Evidence, double[] PathErrors)
{
    public List<string> Warnings { get; } = [];

    public List<string> Doubts { get; } = [];

    public Dictionary<string, double> Figures { get; } = [];

    /// <summary>The alphabet that the fit's decisions were made in.</summary>
    public Constellation? Alphabet { get; init; }

    /// <summary>Each stage's soft symbols, where the fit already has them.</summary>
    public ComplexMatrix[]? Soft { get; private set; }

    /// <summary>The error that unknown or wrong symbols add, as a share of the paths' energy.</summary>
    public double LostShare { get; private set; }

    public void CheckIndependence(IEnumerable<Stage> stages)
    {
        if (stages.Count(stage => !stage.Independent) is > 0 and var dependent)
        {
            Doubts.Add($"In {dependent} stage(s) the users' symbols are linearly dependent, so their paths cannot be told apart. Raise symbolsPerBlock, and check that every user sends.");
        }
    }

    public void CheckDecisions(BlindFit blind, MultiuserShape shape, bool alphabetGiven)
    {
        string name = blind.Alphabet.Name;
        double inside = (double)shape.Users / (shape.Antennas - shape.Users);
        Soft = [.. blind.Detections.Select(detection => detection.Soft)];
        if (!blind.Decided)
        {
            // The first path's loss is also in the channel that every later stage starts from.
            LostShare = 1.5 * inside;
            string cause = !blind.OffAlphabet ? $"The noise is too strong to decide {name} symbols"
                : alphabetGiven ? $"The symbols are not {name}" : "The symbols are of no common constellation";
            Doubts.Add($"{cause}, so no decisions were used, and the part of each path that lies among the users' channels is lost. Check the constellation, the pilots and the SNR.");
            return;
        }

        double ser = Figures["expectedSer"] = blind.ExpectedSer;
        LostShare = inside * (ser + (4 * blind.Unlocked.Average()));
        if (!alphabetGiven)
        {
            Warnings.Add($"No constellation was given; the symbols look like {name}. Give --constellation to be sure.");
        }

        if (Enumerable.Range(1, shape.Elements).Where(stage => blind.Unlocked[stage - 1] > 0).ToList() is [_, ..] stages)
        {
            Doubts.Add($"In stage {string.Join(", ", stages.Take(8))} some users' symbols do not settle on {name}, so those decisions are guesses. Raise symbolsPerBlock or the SNR, and check that the channel held still.");
        }
        else if (ser > 1e-3)
        {
            (ser > 0.05 ? Doubts : Warnings).Add($"At this noise about {ser:P1} of the decisions are wrong. Raise the SNR, or use a smaller constellation.");
        }
    }

    /// <summary>Compares the joint fit with a free channel for each block, which leaves only noise whatever the surface did.</summary>
    public void CheckStructure(StarFit fit)
    {
        double freeSamples = fit.Stages.Sum(stage => (double)stage.FreeSamples), freeResidual = fit.Stages.Sum(stage => stage.FreeResidual());
        double constraints = fit.Samples - fit.Parameters - freeSamples, noise = freeResidual / freeSamples, lack = fit.Residual - freeResidual;
        if (freeSamples > 0 && constraints > 0 && lack > (1.1 * noise * NoiseLimits.Energy(constraints, 4.5) * NoiseLimits.Slack(freeSamples)) + (1e-11 * fit.Energy))
        {
            // Each r_n carries the energy that its path adds to its stage.
            double share = (lack - (noise * constraints)) / fit.AntennaSides.Energy;
            (share < 0.02 ? Warnings : Doubts).Add(
                $"The stages do not differ by one rank-one path each: the misfit is {share:P1} of the paths' energy. Check which elements were on in each stage, the pilots, and that the channel held still.");
        }
    }
}
