namespace Testbed.Receivers;

/// <summary>The receivers for a hybrid surface, which senses Ys_k = Φ_k·G·W_k·Xᵀ and reflects Y_k = H·diag(S_k)·G·W_k·Xᵀ.</summary>
internal sealed class HrisReceivers : IReceiverFamily
{
    public string Model => "hris";

    public bool PoolsFrequencies => true;

    public IReadOnlyList<string> Names { get; } = ["auto", .. HrisPair.All.Select(pair => pair.Name)];

    /// <summary>The NMSEs that known symbols allow at the true channels: of the best fit (the Cramér-Rao bound), and of G from Ys, then H from Y.</summary>
    public static (HrisErrors Joint, HrisErrors InTurn) KnownSymbolNmse(ArraySet blocks, ArraySet truth, double noiseVariance)
    {
        var schedule = new HrisSchedule(blocks);
        var work = new HrisWorkspace(schedule);
        var factors = new HrisFactors(schedule.Clusters.Sorted(truth["H"].AsMatrix().Transpose()), schedule.Clusters.Sorted(truth["G"].AsMatrix()), truth["X"].AsMatrix().Transpose());
        factors.CopyTo(work.Factors);
        work.AssumeSymbols();

        // Only the normal matrix of this step is wanted.
        work.FitH();
        factors.CopyTo(work.Factors);
        return (Nmse(jointly: true), Nmse(jointly: false));

        HrisErrors Nmse(bool jointly)
        {
            var errors = work.Errors(new(1, 1), jointly);
            return new(noiseVariance * errors.Cascaded / factors.CascadedEnergy, noiseVariance * errors.G / factors.G.Energy, noiseVariance * errors.H / factors.H.Energy);
        }
    }

    public Identifiability Assess(string receiver, ArraySet blocks, ReceiverOptions options)
    {
        var (pair, known) = Choose(receiver, blocks, options);
        return new HrisDesignCheck(new HrisSchedule(blocks)).Assess(pair, known);
    }

    public IDecoder Prepare(string receiver, ArraySet blocks, ReceiverOptions options)
    {
        var (pair, known) = Choose(receiver, blocks, options);
        return new HrisDecoder(new HrisSchedule(blocks), pair, known, options);
    }

    private static (HrisPair? Pair, bool SymbolsKnown) Choose(string receiver, ArraySet blocks, ReceiverOptions options)
    {
        if (options.StaticPath)
        {
            throw new BadInputException("The hris model has no static path.", "Leave staticPath off, or use the model 'ris'.");
        }

        if (options.Hris.FeedbackBits is < ControlLink.LeastBits or > ControlLink.MostBits)
        {
            throw new BadInputException($"The control link cannot spend {options.Hris.FeedbackBits} bits on an entry of G.", $"Use {ControlLink.LeastBits} to {ControlLink.MostBits}, or null.");
        }

        var pair = HrisPair.All.FirstOrDefault(p => p.Name == receiver);
        return (pair, pair?.NeedsSymbols ?? blocks.Contains("X"));
    }
}
