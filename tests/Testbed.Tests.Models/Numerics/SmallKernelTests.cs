using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Tests.Models;

public class SmallKernelTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(11)]
    [InlineData(37)]
    public void The_inverse_of_a_Gram_matrix_is_the_pseudo_inverse(int size)
    {
        foreach (int rows in (int[])[size + 3, Math.Max(1, size / 2)])
        {
            var gram = new SeededRandom(size).GaussianMatrix(rows, size).Gram();
            Assert.Equal(rows >= size, GramInverse.TryInvert(gram) is not null);
            ModelRig.AssertClose(gram.PseudoInverse().AsArray(), gram.InverseOfGram().AsArray(), 1e-10);
        }
    }

    [Theory]
    [InlineData("4qam")]
    [InlineData("256qam")]
    [InlineData("8psk")]
    public void Deciding_many_symbols_gives_the_same_points(string name)
    {
        var constellation = Constellation.Parse(name);
        Complex[] soft = new SeededRandom(1).GaussianMatrix(1, 203).Data, points = new Complex[203];
        constellation.DecideAll(soft, points);
        Assert.Equal(soft.Select(constellation.Decide), points);
    }
}
