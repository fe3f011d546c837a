namespace Testbed.Receivers;

/// <summary>Decodes each frequency alone, which fixes its symbols and its noise, and then may pool the channels.</summary>
internal sealed class BandDecoder : IDecoder
{
    private readonly Func<ArraySet, IDecoder> _prepare;
    private readonly IDecoder _first;
    private readonly BandPooling? _pooling;

    public BandDecoder(ArraySet blocks, Func<ArraySet, IDecoder> prepare, bool pools) =>
        (_prepare, _first, _pooling) = (prepare, prepare(new BandSlices(blocks).At(0)), pools ? new BandPooling() : null);

    public Estimate Decode(ArraySet blocks)
    {
        var slices = new BandSlices(blocks);
        var fits = new SeparateFit[slices.Count];
        var arrays = SweptDecoding.StackAll(slices.FrequenciesHz, f =>
        {
            // A decoder for each table is not kept: a sweep has thousands of frequencies.
            var slice = slices.At(f);
            var (own, quality) = (f == 0 || slices.SharesSchedule ? _first : _prepare(slice)).Decode(slice);
            fits[f] = new(quality, slice["Y"].Energy, own.Find("cascaded")?.Energy ?? 1);
            if (slices.SharesSymbols)
            {
                own.Remove("X");
                own.Remove("symbols");
            }

            return own;
        });

        var verdict = _pooling?.Pool(arrays, fits, slices) is { } pooled
            ? BandVerdict.OfPooled(fits, pooled, slices.FrequenciesHz)
            : new BandVerdict(fits, slices.FrequenciesHz);
        arrays["trusted"] = ComplexArray.FromWhole([.. verdict.Fits.Select(fit => fit.Quality.Trusted ? 1 : 0)]);
        arrays["predictedNmseDb"] = ComplexArray.FromReal([.. verdict.Fits.Select(fit => fit.Quality.PredictedNmseDb ?? double.NaN)]);
        return new Estimate(arrays, verdict.Quality());
    }
}
