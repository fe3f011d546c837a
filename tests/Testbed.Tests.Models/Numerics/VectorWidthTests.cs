using Testbed.Numerics;

namespace Testbed.Tests.Models;

public sealed class VectorWidthTests
{
    [Fact]
    public void A_rank_one_fit_is_the_same_alone_as_among_its_neighbours_in_a_vector()
    {
        const int Count = 16;
        var all = new SeededRandom(8).GaussianMatrix(3 * 5, Count);
        var together = Fit(all);
        for (int n = 0; n < Count; n++)
        {
            Assert.All(Fit(new(3 * 5, 1, all.Column(n))).Data.Zip(together.Column(n)), pair => Assert.True((pair.First - pair.Second).Magnitude < 1e-12));
        }

        static ComplexMatrix Fit(ComplexMatrix matrices)
        {
            int count = matrices.Columns;
            ComplexMatrix left = new(3, count), right = new(5, count);
            new BatchedRankOne(3, 5, count).Fit(matrices.Data, [.. right.Data.Select(_ => Complex.One)], left.Data, right.Data);
            return ComplexMatrix.Create(3 * 5, count, (at, n) => left[at / 5, n] * right[at % 5, n]);
        }
    }
}
