namespace Testbed.Receivers;

/// <summary>What the RIS receivers share: reading a capture, and a second fit where the fast transform was not exact enough.</summary>
internal abstract class RisDecoder(RisProblem problem, ScheduleOperator schedule) : IDecoder
{
    /// <summary>A deviation from the real coefficients that is rounding.</summary>
    public const double Negligible = 1e-12;

    protected RisProblem Problem => problem;

    protected RisShape Shape => problem.Shape;

    private RisWorkspace Fast { get; } = new(problem.Shape, schedule);

    private RisWorkspace Exact => field ??= new(problem.Shape, problem.ExactOperator());

    public virtual Estimate Decode(ArraySet blocks)
    {
        var off = problem.OffCode is null ? null : Array(blocks, "Yd", Shape.Antennas, Shape.Symbols, Shape.OffBlocks);
        var known = KnownSymbols(blocks);
        var (work, outcome) = Fit(Received(blocks), off, known);
        return new RisReport(problem, work, outcome, known).Estimate();
    }

    /// <summary>The array under that shape; trailing dimensions of length 1 may be missing or added.</summary>
    protected static ComplexArray Array(ArraySet blocks, string name, params ReadOnlySpan<int> shape)
    {
        var array = blocks[name];
        for (int d = 0; d < Math.Max(shape.Length, array.Rank); d++)
        {
            if ((d < array.Rank ? array.Shape[d] : 1) != (d < shape.Length ? shape[d] : 1))
            {
                throw new BadInputException($"{name} has shape {array}, but {ComplexArray.Describe(shape.ToArray())} is expected.", $"Store {name} in that shape; a transpose may do it.");
            }
        }

        return array.Rank == shape.Length ? array : array.Reshape(shape.ToArray());
    }

    protected ComplexArray Received(ArraySet blocks) => problem.Framed
        ? Array(blocks, "Y", Shape.Antennas, Shape.Symbols, Shape.Blocks, Shape.Frames)
        : Array(blocks, "Y", Shape.Antennas, Shape.Symbols, Shape.Blocks);

    /// <summary>The file's X, for a receiver that uses it.</summary>
    protected virtual ComplexArray? KnownSymbols(ArraySet blocks)
    {
        var x = blocks.Contains("X")
            ? Array(blocks, "X", Shape.Symbols, Shape.Streams)
            : throw new BadInputException("A pilot receiver needs the symbols, and there is no array 'X'.", "Store X[T,L] in the file, or use the receiver 'auto'.");
        ShapeBinder.RequireFinite("X", x);
        for (int l = 0; l < Shape.Streams; l++)
        {
            if (!(Vectors.Energy(x.AsMatrix().Column(l)) > 0))
            {
                throw new BadInputException($"Column {l + 1} of X (counted from 1) is all zeros, so that antenna sent nothing.", "Leave it out of X and W.");
            }
        }

        return x;
    }

    protected (RisWorkspace Work, RisOutcome Outcome) Fit(ComplexArray received, ComplexArray? off, ComplexArray? known)
    {
        Fast.Capture.Load(received, off);
        known?.Data.CopyTo(Fast.Factors.X);
        var outcome = Fit(Fast, known is not null, resume: false);
        if (!NeedsExactFit(Fast, outcome))
        {
            return (Fast, outcome);
        }

        Exact.Capture.Load(received, off);
        Fast.Factors.Values.CopyTo(Exact.Factors.Values);
        if (!Exact.Schedule.HasStatic)
        {
            Exact.Factors.Static.Clear();
        }

        var exact = Fit(Exact, known is not null, resume: true);
        exact.Progress.Prepend(outcome.Progress);
        return (Exact, exact);
    }

    /// <summary>Fits the workspace's capture, and leaves the result there.</summary>
    /// <param name="work">The workspace.</param>
    /// <param name="knownSymbols">Whether its factors hold the known X.</param>
    /// <param name="resume">Whether its factors hold a fit to go on from.</param>
    protected abstract RisOutcome Fit(RisWorkspace work, bool knownSymbols, bool resume);

    /// <summary>Whether the error of the fast transform is more than a hundredth of the noise.</summary>
    protected virtual bool NeedsExactFit(RisWorkspace work, RisOutcome outcome)
    {
        // A deviation adds its square to the residual; skew upsets the residual itself, which is a difference of energies.
        var (deviation, skew) = (work.Schedule.Deviation, work.Schedule.Skew);
        return Math.Max(deviation, skew) > Negligible && ((deviation * deviation) + skew + 1e-14) * work.Capture.Energy > 1e-2 * outcome.Residual;
    }
}
