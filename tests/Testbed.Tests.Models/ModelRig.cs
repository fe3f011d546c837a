using CsCheck;
using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Receivers;

namespace Testbed.Tests.Models;

/// <summary>Draws trials of one experiment and decodes them.</summary>
internal sealed class ModelRig(Settings settings)
{
    public TrialSource Source { get; } = new(settings);

    public ReceiverOptions Options => Source.Model.Options(settings);

    public Estimate Decode(ArraySet blocks, string receiver = "auto", ReceiverOptions? options = null) =>
        Decoders.Prepare(settings.Model, receiver, blocks, options ?? Options).Decode(blocks);

    public double Nmse(Estimate estimate, Trial trial) => Scores.Nmse(estimate.Arrays[Source.Model.ChannelName], trial.Truth[Source.Model.ChannelName]);

    /// <summary>The mean true and predicted NMSE over seeds 0, 1, …, and how many estimates were doubted.</summary>
    public (double NmseDb, double PredictedDb, int Doubted) Mean(string receiver, int trials, bool knownSymbols = false, ReceiverOptions? options = null)
    {
        var results = Enumerable.Range(0, trials).Select(seed => Source.Draw(seed))
            .Select(trial => (Trial: trial, Estimate: Decode(knownSymbols ? trial.BlocksWithSymbols : trial.Blocks, receiver, options))).ToList();
        return (
            Decibels.FromPower(results.Average(r => Nmse(r.Estimate, r.Trial))),
            Decibels.FromPower(results.Average(r => Decibels.ToPower(r.Estimate.Quality.PredictedNmseDb ?? 0))),
            results.Count(r => !r.Estimate.Quality.Trusted));
    }

    public double MeanBoundDb(string name, int trials) =>
        Decibels.FromPower(Enumerable.Range(0, trials).Average(seed => Source.Model.Bounds(settings, Source.Draw(seed)).Single(bound => bound.Name == name).Value));

    public Dictionary<string, double> Metrics(Trial trial, Estimate estimate) => Source.Model.Metrics(settings, trial, estimate).ToDictionary();

    /// <summary>A block file as someone else would store it: these arrays only, without trailing dimensions of one, the samples scaled.</summary>
    public static ArraySet Foreign(ArraySet blocks, double scale, params string[] names)
    {
        var file = new ArraySet();
        foreach (string name in names)
        {
            int[] shape = [.. blocks[name].Shape];
            while (shape.Length > 2 && shape[^1] == 1)
            {
                shape = shape[..^1];
            }

            file[name] = new(Array.ConvertAll(blocks[name].Data, z => name.StartsWith('Y') ? z * scale : z), shape);
        }

        return file;
    }

    public static Gen<T> Pick<T>(params T[] values) => Gen.Int[0, values.Length - 1].Select(index => values[index]);

    public static void AssertClose(ComplexArray expected, ComplexArray actual, double tolerance, double scale = 1)
    {
        Assert.Equal(expected.Shape, actual.Shape);
        double error = Math.Sqrt(Scores.Nmse(new(Array.ConvertAll(actual.Data, z => z / scale), [.. actual.Shape]), expected));
        Assert.True(error <= tolerance, $"The relative error is {error:G3}.");
    }
}
