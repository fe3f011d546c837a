namespace Testbed.Receivers;

/// <summary>A block file over frequency, as one file for each. The slices share their memory, so only the last is valid.</summary>
internal sealed class BandSlices
{
    private readonly List<(ComplexArray Whole, ComplexArray Part)> _sliced = [];
    private readonly ArraySet _slice;
    private readonly BandCoefficients? _coefficients;

    public BandSlices(ArraySet blocks)
    {
        FrequenciesHz = Array.ConvertAll(new ShapeBinder(blocks).Require(SweptDecoding.Frequency, "F").Data, hz => hz.Real);
        _slice = blocks.With(new ArraySet());
        foreach (var (single, swept) in SweptDecoding.Received.Where(names => blocks.Contains(names.Swept)))
        {
            var array = blocks[swept];
            Add(single, array.Rank > 1 && array.Shape[0] == Count ? array : throw new BadInputException(
                $"{swept} has shape {array}, but there are {Count} frequencies.",
                $"Store it as {swept}[F,M,T,K], with the frequency first."));
        }

        // MATLAB stores X[F,T,1] as X[F,T], which W tells from an X[T,L] for all frequencies.
        int streams = blocks.Find("W") is { Shape: [_, var columns, ..] } ? columns : 1;
        if (blocks.Find("X") is { Rank: > 1 } x && x.Shape[0] == Count && (x.Rank > 2 || x.Shape[1] != streams))
        {
            Add("X", x);
        }
        else
        {
            SharesSymbols = blocks.Contains("X");
        }

        _coefficients = BandCoefficients.Read(blocks, Count);
    }

    public double[] FrequenciesHz { get; }

    public int Count => FrequenciesHz.Length;

    /// <summary>Whether one known X serves every frequency.</summary>
    public bool SharesSymbols { get; }

    /// <summary>Whether the schedule's coefficients are the same at every frequency.</summary>
    public bool SharesSchedule => _coefficients is null;

    public ArraySet At(int index)
    {
        foreach (var (whole, part) in _sliced)
        {
            whole.Data.AsSpan(index * part.Data.Length, part.Data.Length).CopyTo(part.Data);
        }

        if (_coefficients is not null)
        {
            _slice[BandCoefficients.NameIn(_slice)] = _coefficients.At(index).AsArray();
        }

        return _slice;
    }

    private void Add(string name, ComplexArray whole)
    {
        _slice[name] = new ComplexArray([.. whole.Shape.Skip(1)]);
        _sliced.Add((whole, _slice[name]));
    }
}
