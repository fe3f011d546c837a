namespace Testbed.Signals;

/// <summary>
/// Any series with reference blocks among its own: at both ends of each frame and evenly in between.
/// They repeat one pattern and one signal, so what changes from one to the next is drift, which
/// <see cref="Correct"/> takes out of the other blocks.
/// </summary>
internal sealed class TrackedSeries : Series
{
    /// <summary>The name of the array with the expected error of the correction.</summary>
    public const string ErrorName = "driftErrorDb";

    // For each block, its number in the inner series, or the complement of a neighbour's for a reference.
    private readonly List<int> _inner = [];

    // The reference blocks of each frame.
    private readonly List<int[]> _references = [];

    public TrackedSeries(Series inner, References references)
    {
        (Inner, Every) = (inner, references.Every);
        ReferencePattern = inner.Pattern(inner.BlockCount - 1) with { States = references.States };
        OppositePattern = ReferencePattern with { States = references.Opposite };

        // Orthogonal rows at the power of the other blocks, and as long as they are.
        var random = new SeededRandom(0);
        var sample = inner.Transmit(inner.BlockCount - 1, inner.FillSymbols(random.Phasor));
        int symbols = Math.Max(sample.Rows, sample.Columns);
        double amplitude = sample.Energy > 0 ? Math.Sqrt(sample.Energy / sample.Data.Length) : 1;
        ReferenceSignal = ComplexMatrix.Create(sample.Rows, symbols, (l, t) => amplitude * Phases.Root((long)l * t, symbols));
        for (int first = 0, end = 0; first < inner.BlockCount; first = end)
        {
            while (end < inner.BlockCount && inner.Frame(end) == inner.Frame(first))
            {
                end++;
            }

            Interleave(first, end - first, (end - first + references.Every - 1) / references.Every);
        }
    }

    public Series Inner { get; }

    /// <summary>The most blocks between two references.</summary>
    public int Every { get; }

    public SurfacePattern ReferencePattern { get; }

    /// <summary>The reference pattern turned by half a cycle: the switch between the two is the easiest to hear.</summary>
    public SurfacePattern OppositePattern { get; }

    /// <summary>What a reference block sends, L×T.</summary>
    public ComplexMatrix ReferenceSignal { get; }

    public override int BlockCount => _inner.Count;

    public override IReadOnlyList<SymbolLayout> Symbols => Inner.Symbols;

    public bool IsReference(int block) => _inner[block] < 0;

    public override SurfacePattern Pattern(int block) => IsReference(block) ? ReferencePattern : Inner.Pattern(_inner[block]);

    public override int Frame(int block) => Inner.Frame(IsReference(block) ? ~_inner[block] : _inner[block]);

    public override ComplexMatrix Transmit(int block, ArraySet symbols) => IsReference(block) ? ReferenceSignal : Inner.Transmit(_inner[block], symbols);

    /// <summary>The inner series' readings, corrected, with the drift that was found.</summary>
    public Batch Correct(IReadOnlyList<Reading> readings)
    {
        // An HRIS samples with an oscillator of its own, so its drift is tracked apart.
        var (received, error) = Track(k => readings[k]);
        var (sensed, sensedError) = readings[0].Sensed is null ? (new Complex[BlockCount], 0) : Track(k => readings[k].SensedPart()!);
        int[] references = [.. _references.SelectMany(frame => frame)], own = [.. Enumerable.Range(0, BlockCount).Where(k => !IsReference(k))];
        var drift = new ArraySet
        {
            ["driftBlock"] = ComplexArray.FromWhole(references),
            ["driftDeg"] = ComplexArray.FromReal([.. references.Select(k => double.RadiansToDegrees(received[k].Imaginary))]),
            ["driftDb"] = ComplexArray.FromReal([.. references.Select(k => Decibels.FromPower(Math.Exp(2 * received[k].Real)))]),
            [ErrorName] = ComplexArray.FromReal([Decibels.FromPower(Math.Max(error, sensedError))]),
        };
        var mean = new Complex[readings[0].Channel(ReferenceSignal).Length];
        Array.ForEach(references, k => Vectors.AddScaled(Complex.Exp(-received[k]) / references.Length, readings[k].Channel(ReferenceSignal), mean));
        return new Batch([.. own.Select(k => readings[k].Scaled(Complex.Exp(-received[k]), Complex.Exp(-sensed[k])))], drift)
        {
            LogGains = [.. own.Select(k => received[k])],
            Reference = mean,
        };
    }

    private void Interleave(int first, int count, int groups)
    {
        int[] references = new int[groups + 1];
        for (int group = 0, next = 0; group <= groups; group++)
        {
            for (; next < (long)count * group / groups; next++)
            {
                _inner.Add(first + next);
            }

            references[group] = _inner.Count;
            _inner.Add(~first);
        }

        _references.Add(references);
    }

    // The log of each block's gain. The phase starts at zero, and the level has a mean of zero.
    private (Complex[] LogGains, double Error) Track(Func<int, Reading> heard)
    {
        DriftFit[] fits = [.. _references.Select(times =>
        {
            Complex[] channels = [.. times.SelectMany(k => heard(k).Channel(ReferenceSignal))];
            return DriftFit.Of(new ComplexMatrix(times.Length, channels.Length / times.Length, channels));
        })];
        WalkStep[] Steps(Func<Complex, double> part) => [.. fits.Zip(_references).SelectMany(
            frame => frame.First.Changes.Select((change, j) => new WalkStep(part(change), frame.Second[j + 1] - frame.Second[j], frame.First.Noise, j > 0)))];
        var (levels, phases) = (WalkSmoother.Smooth(Steps(z => z.Real)), WalkSmoother.Smooth(Steps(z => z.Imaginary)));
        double error = levels.Error + phases.Error + fits.Average(fit => fit.Misfit);
        var gains = new Complex[BlockCount];
        int step = 0;
        foreach (int[] times in _references)
        {
            // A new frame has a new channel, so its drift can only be taken to carry on from the last.
            gains[times[0]] = times[0] > 0 ? gains[times[0] - 1] + new Complex(levels.Slope, phases.Slope) : 0;
            for (int j = 1; j < times.Length; j++, step++)
            {
                for (int k = times[j - 1] + 1; k <= times[j]; k++)
                {
                    gains[k] = gains[k - 1] + (new Complex(levels.Changes[step], phases.Changes[step]) / (times[j] - times[j - 1]));
                }
            }
        }

        double level = gains.Average(gain => gain.Real);
        return (Array.ConvertAll(gains, gain => gain - level), error);
    }
}
