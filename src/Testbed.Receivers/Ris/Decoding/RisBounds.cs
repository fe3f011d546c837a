namespace Testbed.Receivers;

/// <summary>Cramér-Rao bounds. At the estimate they predict its error; at the truth they judge a receiver.</summary>
internal static class RisBounds
{
    /// <summary>
    /// As linear NMSE: the joint bound on the cascaded channel, the same with known symbols, and the bounds of
    /// Appendix A on H and on G, each of which takes every other factor as known.
    /// </summary>
    public static IReadOnlyList<(string Name, double Value)> Of(RisProblem problem, ArraySet truth, double noiseVariance)
    {
        var shape = problem.Shape;
        var work = new RisWorkspace(shape, problem.Operator(problem.HasStatic));
        var factors = work.Factors;
        int links = shape.Frames * shape.Streams;
        ComplexArray h = truth["H"], g = truth["G"];
        truth["X"].Data.CopyTo(factors.X);
        for (int i = 0; i < h.Data.Length; i++)
        {
            factors.H[(i / shape.Elements * shape.Stride) + (i % shape.Elements)] = h.Data[i];
        }

        // The files have the frame last, and the workspace has it before the stream.
        int Link(int index) => (index % shape.Frames * shape.Streams) + (index % links / shape.Frames);
        for (int i = 0; i < g.Data.Length; i++)
        {
            factors.G[(Link(i) * shape.Stride) + (i / links)] = g.Data[i];
        }

        factors.Expand(work.Columns);
        for (int i = 0; i < shape.Rows && problem.HasStatic; i++)
        {
            int row = (i / links * links) + Link(i);
            factors.Static[row] = (truth.Find("Hd")?.Data[i] ?? 0) + Vectors.Dot(work.Schedule.Means, work.Columns[(row * shape.Stride)..]);
        }

        var model = work.Linearization;
        model.Update();
        double[] energies = new FittedChannel(work, rankOne: true).Energies().Streams;
        double Cascaded(bool known) => (work.Schedule.IsOrthogonal ? Orthogonal(work, energies, known) : model.CascadedBound(known, TraceProbe.Thorough)) / energies.Sum();
        (string Name, double Gain)[] gains =
        [
            ("crb", Cascaded(known: false)),
            ("knownSymbols", Cascaded(known: true)),
            ("crbH", model.FactorBound(FreeFactors.H) / h.Energy),
            ("crbG", model.FactorBound(FreeFactors.G) / g.Energy),
        ];
        return [.. gains.Where(bound => double.IsFinite(bound.Gain)).Select(bound => (bound.Name, bound.Gain * noiseVariance))];
    }

    /// <summary>The bound on the cascaded channel's squared error at unit noise, for an orthogonal schedule.</summary>
    /// <param name="work">Holds the factors, with the pilot fixed.</param>
    /// <param name="energies">The energy of the cascaded channel of each stream.</param>
    /// <param name="knownSymbols">Whether X is known, and not only its pilots.</param>
    public static double Orthogonal(RisWorkspace work, double[] energies, bool knownSymbols)
    {
        var shape = work.Shape;
        int streams = shape.Streams, stride = shape.Stride, links = shape.Frames * streams;
        Span<double> symbols = streams <= 64 ? stackalloc double[streams] : new double[streams];
        ReadOnlySpan<Complex> g = work.Factors.G, weights = work.Schedule.Weights.Data;
        double inverses = 0;
        for (int l = 0; l < streams; l++)
        {
            symbols[l] = work.Factors.Symbols(l).Energy;
            inverses += shape.Frames * work.InverseWeight(l) / symbols[l];
        }

        // Each element's error is that of its G entries, and that of its column of H in the M − 1 other directions.
        double gain = 0;
        for (int n = 0; n < shape.Elements; n++)
        {
            double plain = 0, weighted = 0;
            for (int link = 0, l = 0; link < links; link++, l = l + 1 == streams ? 0 : l + 1)
            {
                double power = g[(link * stride) + n].Power(), weight = weights[(l * stride) + n].Real * symbols[l];
                plain += power;
                weighted += power * weight;
            }

            gain += weighted > 0 ? plain / weighted : inverses / links / shape.Elements;
        }

        gain = inverses + ((shape.Antennas - 1) * gain);

        // The noise on a pilot scales its whole stream.
        for (int l = 0; l < streams && !knownSymbols; l++)
        {
            double heard = (energies[l] * work.MeanWeight(l)) + work.StaticEnergy(l);
            gain += heard > 0 ? energies[l] / heard * (1 - (1 / symbols[l])) : 0;
        }

        return gain;
    }
}
