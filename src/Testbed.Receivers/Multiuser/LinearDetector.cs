using Testbed.Numerics;

namespace Testbed.Receivers;

/// <summary>Soft symbols from a block and a channel of users × antennas.</summary>
internal sealed class LinearDetector
{
    private readonly ComplexMatrix _inverse;
    private readonly AlignedBuffer? _aligned;

    /// <param name="channel">Users × antennas.</param>
    /// <param name="kind">The detector.</param>
    /// <param name="room">Takes a copy of the channel, which pays when many blocks are detected.</param>
    public LinearDetector(ComplexMatrix channel, Detector kind = Detector.ZeroForcing, AlignedBuffer? room = null)
    {
        (Channel, _aligned) = (channel, room);
        if (room is { } aligned)
        {
            channel.Data.CopyTo(aligned.Span);
        }

        var gram = channel.TimesAdjoint(channel);
        _inverse = kind == Detector.MatchedFilter
            ? ComplexMatrix.Create(gram.Rows, gram.Rows, (i, j) => i == j && gram[i, i].Real > 0 ? 1 / gram[i, i].Real : 0)
            : gram.InverseOfGram();
    }

    public ComplexMatrix Channel { get; }

    /// <summary>The matrix of antennas × users that takes a sample to the symbols.</summary>
    public ComplexMatrix Weights => Channel.AdjointTimes(_inverse);

    /// <summary>The variance of a user's soft symbols under unit noise.</summary>
    public double NoiseGain(int user) => _inverse[user, user].Real;

    /// <summary>The soft symbols, and for zero forcing the energy that they leave of each sample.</summary>
    public (ComplexMatrix Soft, double[] Left) Detect(StageSamples received, MatrixPool? pool = null)
    {
        pool ??= new();
        var soft = pool.Take(received.Symbols, Channel.Rows);
        var matched = received.Correlate(_aligned is { } aligned ? aligned.Span : Channel.Data, pool.Take(soft.Rows, soft.Columns));
        pool.Taken--;
        matched.Times(_inverse, soft);
        double[] left = new double[soft.Rows];
        for (int t = 0; t < left.Length; t++)
        {
            left[t] = received.SymbolEnergy[t] - Vectors.Inner(matched.Row(t), soft.Row(t)).Real;
        }

        return (soft, left);
    }
}
