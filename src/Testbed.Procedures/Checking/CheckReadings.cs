namespace Testbed.Procedures;

/// <summary>The content of checks.npz: the channel under fresh random patterns, with what a model needs to predict it.</summary>
internal sealed class CheckReadings
{
    private const int FormatVersion = 1;

    private CheckReadings(ArraySet arrays)
    {
        var shapes = new ShapeBinder(arrays);
        (Arrays, Response) = (arrays, shapes.Require("response", "K", "F", "M", "L"));
        (States, Coefficients) = (shapes.Require("states", "K", "N").AsMatrix(), shapes.Require("coefficients", "K", "N").AsMatrix());
        Frames = [.. shapes.Require("frame", "K").Data.Select(frame => (int)Math.Max(0, frame.Real))];
        Noise = shapes.Optional("noise", "1")?.Data[0].Real;
        Symbols = shapes.Require("symbols", "1").Data[0].Real;
        shapes.Optional("scattering", "K", "rows", "group");
    }

    public ArraySet Arrays { get; }

    /// <summary>[K,F,M,L].</summary>
    public ComplexArray Response { get; }

    public ComplexMatrix States { get; }

    /// <summary>What the state table says of those states, K×N.</summary>
    public ComplexMatrix Coefficients { get; }

    public IReadOnlyList<int> Frames { get; }

    /// <summary>The variance of one entry of the response; null where nothing showed it.</summary>
    public double? Noise { get; }

    /// <summary>The symbols that each reading averages.</summary>
    public double Symbols { get; }

    /// <summary>The checks among the readings of a design's shots; null when it plays none.</summary>
    public static CheckReadings? Of(Design design, Batch batch)
    {
        if (design.Checked is not { Pilots: var pilots } series)
        {
            return null;
        }

        int[] blocks = [.. Enumerable.Range(0, series.BlockCount).Where(series.IsCheck)];
        SurfacePattern[] patterns = Array.ConvertAll(blocks, series.Pattern);
        var shape = batch.Readings[blocks[0]].Samples.Shape;
        Complex[][] channels = [.. blocks.SelectMany((k, c) => Enumerable.Range(0, shape[0]).Select(f =>
            Reading.Of(design.Calibration.Corrected(batch.Readings[k].At(f), patterns[c].PowerSplit), 1).Channel(series.Transmit(k, new()))))];

        // What the known symbols leave unexplained is noise or distortion. The references show the noise alone, but less surely.
        double? spare = blocks.Average(k => batch.Readings[k].Noise(series.Transmit(k, new())));
        double? bound = design.Radio.WorksOnSamples ? null : batch.Noise * NoiseLimits.Slack((double)(batch.Drift.Find("driftBlock")?.Data.Length ?? 0) * shape[0] * shape[1] * pilots.Rows * 2);
        double? noise = spare is null ? batch.Noise : bound < spare ? bound : spare;
        var response = new ComplexArray([.. channels.SelectMany(channel => channel)], blocks.Length, shape[0], shape[1], pilots.Rows);
        var checks = Of(patterns, design.Surface.Table, response, [.. blocks.Select(series.Frame)], noise, pilots.Columns, batch.FrequenciesHz ?? [design.Settings.FrequencyHz ?? 0]);
        return batch.FrequenciesHz is { } frequencies ? new(checks.Arrays.With(design.Calibration.OverBand(patterns, frequencies))) : checks;
    }

    /// <summary>Checks of any procedure; the arguments are as the properties of those names.</summary>
    public static CheckReadings Of(IReadOnlyList<SurfacePattern> patterns, StateTable table, ComplexArray response, int[] frames, double? noise, int symbols, IReadOnlyList<double> frequenciesHz)
    {
        var arrays = new ArraySet
        {
            ["formatVersion"] = ComplexArray.FromWhole([FormatVersion]),
            ["states"] = ComplexArray.FromWhole([.. patterns.SelectMany(pattern => pattern.States)]).Reshape(patterns.Count, patterns[0].States.Length),
            ["response"] = response,
            ["frequency"] = ComplexArray.FromReal(frequenciesHz),
            ["coefficients"] = new([.. patterns.SelectMany(pattern => SurfaceResponse.Of(pattern, table).Reflection)], patterns.Count, patterns[0].States.Length),
            ["frame"] = ComplexArray.FromWhole(frames),
            ["symbols"] = ComplexArray.FromWhole([symbols]),
        };
        if (noise is { } variance)
        {
            arrays["noise"] = ComplexArray.FromReal([variance]);
        }

        if (patterns.Select(pattern => pattern.Scattering).FirstOrDefault(scattering => scattering is not null) is { } first)
        {
            arrays["scattering"] = new([.. patterns.SelectMany(pattern => (pattern.Scattering ?? ComplexMatrix.Identity(1)).Data)], patterns.Count, first.Rows, first.Columns);
        }

        return new(arrays);
    }

    /// <summary>The checks that a folder holds; null when it has none.</summary>
    public static CheckReadings? Read(RunFolder folder)
    {
        if (!File.Exists(folder.Checks))
        {
            return null;
        }

        var arrays = ArrayFile.Read(folder.Checks);
        FormatVersions.Require(folder.Checks, arrays, FormatVersion);
        return new(arrays);
    }

    /// <summary>What an estimate expects of each check, one a row; null where it predicts none, or is not of their shape.</summary>
    public ComplexMatrix? Predicted(ISignalModel model, ArraySet estimate)
    {
        var (count, frequencies, links) = (Response.Shape[0], Response.Shape[1], Response.Shape[2] * Response.Shape[3]);
        var (predicted, scattering) = (new ComplexMatrix(count, frequencies * links), Arrays.Find("scattering"));
        var overBand = BandCoefficients.Read(Arrays, frequencies, Coefficients);
        for (int f = 0; f < frequencies; f++)
        {
            var (slice, coefficients) = (SweptDecoding.EstimateAt(estimate, f), overBand?.At(f) ?? Coefficients);
            if (slice.Find("cascaded") is not { Shape: [_, var elements, _, ..] } || elements != Coefficients.Columns)
            {
                return null;
            }

            for (int c = 0; c < count; c++)
            {
                var matrix = scattering is null ? null : new ComplexMatrix(scattering.Shape[1], scattering.Shape[2], scattering.AsMatrix().Row(c).ToArray());
                if (model.Predict(slice, new SurfaceResponse(coefficients.Row(c).ToArray(), matrix), Frames[c]) is not { } channel || channel.Data.Length != links)
                {
                    return null;
                }

                channel.Data.CopyTo(predicted.Row(c)[(f * links)..]);
            }
        }

        return predicted;
    }
}
