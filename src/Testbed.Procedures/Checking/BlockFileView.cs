namespace Testbed.Procedures;

/// <summary>A block file as K blocks that can be left out and predicted one by one, at each of its frequencies.</summary>
internal sealed class BlockFileView
{
    private readonly ArraySet _blocks;
    private readonly string _scheduleName;

    private BlockFileView(ArraySet blocks, string scheduleName) => (_blocks, _scheduleName, Schedule) = (blocks, scheduleName, blocks[scheduleName].AsMatrix());

    /// <summary>K×N.</summary>
    public ComplexMatrix Schedule { get; }

    public int Frequencies => SweptDecoding.IsSwept(_blocks) ? _blocks["Yf"].Shape[0] : 1;

    /// <summary>Null for a model or a file of another form. The file must have been decoded, so that its shapes are known to agree.</summary>
    public static BlockFileView? Of(ISignalModel model, ArraySet blocks) =>
        model.ScheduleName is { } name && blocks.Find(name) is { Rank: 2, Shape: [> 1 and var count, _] } && blocks.Find("W") is { Rank: 1 or 2 or 3 }
        && SweptDecoding.FirstFrequency(blocks)["Y"] is { Rank: 3 or 4 } y && y.Shape[2] == count
            ? new(blocks, name)
            : null;

    /// <summary>The file without some blocks.</summary>
    public ArraySet Without(IEnumerable<int> blocks)
    {
        int[] kept = [.. Enumerable.Range(0, Schedule.Rows).Except(blocks)];
        var rest = new ArraySet();
        foreach (var (name, axis) in ((string, int)[])[("Y", 2), ("Yf", 3), ("Ys", 2), ("Ysf", 3), (BandCoefficients.IndexName, 0), ("Phi", 2), (_scheduleName, 0), ("W", _blocks["W"].Rank == 3 ? 2 : 0)])
        {
            if (_blocks.Find(name) is { } array && axis < array.Rank && array.Shape[axis] == Schedule.Rows)
            {
                var rows = array.AsMatrix(axis + 1);
                Complex[] values = [.. Enumerable.Range(0, rows.Rows / Schedule.Rows).SelectMany(outer => kept.SelectMany(k => rows.Row((outer * Schedule.Rows) + k).ToArray()))];
                rest[name] = new ComplexArray(values, [.. array.Shape.Select((length, d) => d == axis ? kept.Length : length)]);
            }
        }

        return _blocks.With(rest);
    }

    /// <summary>How an estimate meets each of those blocks, over all frequencies and frames; null where it predicts none.</summary>
    public BlockMiss[]? Compare(ArraySet estimate, IReadOnlyList<int> blocks)
    {
        var misses = new BlockMiss[blocks.Count];
        Complex mean = Schedule.Data.Aggregate(Complex.Add) / Schedule.Data.Length;
        var slices = SweptDecoding.IsSwept(_blocks) ? new BandSlices(_blocks) : null;
        for (int f = 0; f < Frequencies; f++)
        {
            var (file, found) = (slices?.At(f) ?? _blocks, SweptDecoding.EstimateAt(estimate, f));
            if (found.Find("cascaded") is not { Shape: [var antennas, var elements, var streams, ..] } cascaded || (found.Find("X") ?? file.Find("X")) is not { } symbols)
            {
                return null;
            }

            var (y, direct, x) = (file["Y"], found.Find("Hd"), new ComplexMatrix(file["Y"].Shape[1], symbols.Data.Length / file["Y"].Shape[1], symbols.Data).Transpose());
            var (onto, frames) = (x.PseudoInverse().Times(x), cascaded.Data.Length / (antennas * elements * streams));
            var paths = cascaded.Reshape(antennas, elements, streams, frames).Permute(1, 3, 0, 2).AsMatrix();
            var level = ComplexMatrix.Create(1, elements, (_, _) => mean).Times(paths);
            foreach (var (b, k) in blocks.Index())
            {
                var (signal, channels) = (Code(k, streams).Times(x), new ComplexMatrix(1, elements, file[_scheduleName].AsMatrix().Row(k).ToArray()).Times(paths));
                for (int i = 0; i < frames; i++)
                {
                    ComplexMatrix Part(ComplexMatrix all) => ComplexMatrix.Create(antennas, streams, (m, l) => all.Data[(((i * antennas) + m) * streams) + l]);
                    var beside = ComplexMatrix.Create(antennas, streams, (m, l) => direct?.Data[(((m * streams) + l) * frames) + i] ?? 0);
                    var heard = ComplexMatrix.Create(antennas, x.Columns, (m, t) => y.Data[(((((m * x.Columns) + t) * Schedule.Rows) + k) * frames) + i]);
                    var missed = heard.Minus(Part(channels).Plus(beside).Times(signal));
                    misses[b] += new BlockMiss(heard.Energy, missed.Energy, missed.Times(onto).Energy, Part(channels).Minus(Part(level)).Times(signal).Energy, heard.Data.Length, antennas * Math.Min(x.Rows, x.Columns));
                }
            }
        }

        return misses;
    }

    // L×R: a slice of a tensor code, or a row of W on the diagonal.
    private ComplexMatrix Code(int block, int streams) => _blocks["W"] is { Rank: 3 } tensor
        ? ComplexMatrix.Create(streams, tensor.Shape[1], (l, r) => tensor[l, r, block])
        : ComplexMatrix.Create(streams, streams, (l, r) => l == r ? _blocks["W"].Data[(block * streams) + l] : 0);
}

/// <summary>Energies and counts of blocks against their prediction.</summary>
/// <param name="Received">All that was heard.</param>
/// <param name="Missed">What the prediction leaves.</param>
/// <param name="Along">The part of that along the symbols; the rest can only be noise.</param>
/// <param name="Variation">The part of the prediction that changes with the pattern.</param>
/// <param name="Samples">The number of samples.</param>
/// <param name="Entries">How many of their dimensions lie along the symbols.</param>
internal readonly record struct BlockMiss(double Received, double Missed, double Along, double Variation, int Samples, int Entries)
{
    public static BlockMiss operator +(BlockMiss a, BlockMiss b) =>
        new(a.Received + b.Received, a.Missed + b.Missed, a.Along + b.Along, a.Variation + b.Variation, a.Samples + b.Samples, a.Entries + b.Entries);
}
