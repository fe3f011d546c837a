using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Signals;

namespace Testbed.Tests.Models;

/// <summary>A capture written straight from the model's equation, as someone else's script would write it.</summary>
internal sealed record RisCase(ComplexMatrix S, ComplexMatrix W, int M, int T)
{
    public double? SnrDb { get; init; }

    public double Scale { get; init; } = 1;

    /// <summary>The direct path's power over the surface's; zero for none.</summary>
    public double Direct { get; init; }

    public int OffBlocks { get; init; }

    public string Alphabet { get; init; } = "16psk";

    /// <summary>Changes H and G before they are used.</summary>
    public Action<ComplexMatrix, ComplexMatrix>? Edit { get; init; }

    public ReceiverOptions Options => new() { Constellation = Constellation.Parse(Alphabet), StaticPath = Direct > 0 && OffBlocks == 0 };

    public static RisCase Dft(int m, int n, int l, int t, int? blocks = null, int first = 0, int sign = -1)
    {
        int k = blocks ?? (l * (n + first));
        Complex Root(double index) => Complex.Exp(new Complex(0, sign * Math.Tau * index / k));
        return new(ComplexMatrix.Create(k, n, (i, j) => Root(i * (j + first))), ComplexMatrix.Create(k, l, (i, j) => Root(i * j * (n + first))), m, t);
    }

    public static RisCase Random(int m, int n, int l, int t, int blocks, long seed = 0)
    {
        var random = new SeededRandom(seed).Fork("schedule");
        return new(ComplexMatrix.Create(blocks, n, (_, _) => random.Phasor()), ComplexMatrix.Create(blocks, l, (_, _) => random.Phasor()), m, t);
    }

    public static RisCase Designed(int m, int n, int l, int t, StateTable table, bool staticPath = false, ScheduleKind kind = ScheduleKind.Auto)
    {
        var schedule = ScheduleDesign.For(SurfaceInfo.Of(n, table) with { CanSwitchOff = kind is ScheduleKind.Identity or ScheduleKind.OnOff }, new ScheduleRequest(l) { StaticPath = staticPath, Kind = kind });
        return new(schedule.Coefficients, schedule.Code, m, t) { Direct = staticPath ? 10 : 0 };
    }

    public static StateTable TwoStates(double degrees) => StateTable.Common([1, Phases.FromDegrees(degrees, 0.8)]);

    public static double Nmse(Estimate estimate, ArraySet truth, string name = "cascaded") =>
        Vectors.DistanceSquared(estimate.Arrays[name].Data, truth[name].Data) / truth[name].Energy;

    public static ArraySet WithSymbols(ArraySet blocks, ArraySet truth) => blocks.With(new ArraySet { ["X"] = truth["X"] });

    public static Estimate Decode(string receiver, ArraySet blocks, ReceiverOptions options) => Decoders.Prepare("ris", receiver, blocks, options).Decode(blocks);

    public (ArraySet Blocks, ArraySet Truth) Draw(long seed)
    {
        var random = new SeededRandom(seed).Fork("case");
        var alphabet = Constellation.Parse(Alphabet);
        int elements = S.Columns, streams = W.Columns;
        ComplexMatrix h = random.GaussianMatrix(M, elements, Scale * Scale), g = random.GaussianMatrix(elements, streams), direct = random.GaussianMatrix(M, streams, Direct * elements * Scale * Scale);
        var x = ComplexMatrix.Create(T, streams, (t, _) => t == 0 ? 1 : alphabet.Draw(random));
        Edit?.Invoke(h, g);
        var cascaded = ComplexMatrix.Create(M * elements, streams, (i, l) => h.Data[i] * g[i % elements, l]).AsArray().Reshape(M, elements, streams);
        ComplexArray Hear(ComplexMatrix s, ComplexMatrix w)
        {
            var y = new ComplexArray(M, T, w.Rows);
            for (int k = 0; k < w.Rows; k++)
            {
                var block = direct.Plus(h.Times(ComplexMatrix.Create(elements, streams, (n, l) => s[k, n] * g[n, l]))).Times(ComplexMatrix.Create(streams, T, (l, t) => w[k, l] * x[t, l]));
                y.AsMatrix(2).SetColumn(k, block.Data);
            }

            return y;
        }

        var blocks = new ArraySet { ["Y"] = Hear(S, W), ["S"] = S.AsArray(), ["W"] = W.AsArray() };
        double noise = SnrDb is { } db ? blocks["Y"].Energy / blocks["Y"].Data.Length / Decibels.ToPower(db) : 0;
        random.AddNoise(blocks["Y"].Data, noise);
        if (OffBlocks > 0)
        {
            blocks["Wd"] = ScheduleDesign.DftCode(OffBlocks, streams).AsArray();
            blocks["Yd"] = Hear(new ComplexMatrix(OffBlocks, elements), blocks["Wd"].AsMatrix());
            random.AddNoise(blocks["Yd"].Data, noise);
        }

        return (blocks, new ArraySet { ["H"] = h.AsArray(), ["G"] = g.AsArray(), ["X"] = x.AsArray(), ["Hd"] = direct.AsArray(), ["cascaded"] = cascaded, ["noise"] = ComplexArray.FromReal([noise]) });
    }

    /// <summary>Means over seeds, in dB, and how many estimates were doubted.</summary>
    public (double NmseDb, double PredictedDb, int Doubted) Mean(string receiver, int trials, bool known = false, ReceiverOptions? options = null)
    {
        IDecoder? decoder = null;
        var (nmse, predicted, doubted) = (0.0, 0.0, 0);
        for (int seed = 0; seed < trials; seed++)
        {
            var (blocks, truth) = Draw(seed);
            blocks = known ? WithSymbols(blocks, truth) : blocks;
            var estimate = (decoder ??= Decoders.Prepare("ris", receiver, blocks, options ?? Options)).Decode(blocks);
            nmse += Nmse(estimate, truth) / trials;
            predicted += Decibels.ToPower(estimate.Quality.PredictedNmseDb ?? 0) / trials;
            doubted += estimate.Quality.Trusted ? 0 : 1;
        }

        return (Decibels.FromPower(nmse), Decibels.FromPower(predicted), doubted);
    }
}
