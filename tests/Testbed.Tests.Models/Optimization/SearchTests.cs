using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Signals;

namespace Testbed.Tests.Models;

public sealed class SearchTests
{
    [Fact]
    public void The_one_antenna_optimiser_equals_exhaustive_search_with_any_table()
    {
        for (int seed = 0; seed < 3000; seed++)
        {
            var random = new SeededRandom(seed);
            int states = 1 + random.Next(8), elements = 1 + random.Next(states <= 2 ? 9 : states <= 4 ? 5 : 3);
            // Values on a coarse grid give ties, repeated and collinear states, and dead elements.
            Complex Value() => seed % 2 == 0 ? random.ComplexGaussian() : new Complex(random.Next(3) - 1, random.Next(3) - 1);
            var table = (seed / 2 % 4) switch
            {
                0 => StateTable.Uniform(Math.Max(1, int.Log2(states))),
                1 => StateTable.Common([.. Enumerable.Range(0, states).Select(_ => Value())]),
                2 => StateTable.Common([.. Enumerable.Range(0, states).Select(_ => Phases.FromDegrees(15 * random.Next(24)))]),
                _ => StateTable.PerElement(ComplexMatrix.Create(elements, states, (_, _) => Value())),
            };
            var link = new LinkModel([Value() * random.Next(3) * random.Next(5)], ComplexMatrix.Create(elements, 1, (_, _) => Value()), 1, table.WithOff(Value() * random.Next(2))) { CanSwitchOff = seed % 3 == 0 };
            double best = Exhaustive(link, new PowerGoal()), found = link.Power(PatternSearch.Best(link, new PowerGoal()));
            Assert.True(Math.Abs(best - found) <= 1e-10 * (best + 1), $"Seed {seed}: {found} against {best}.");
        }
    }

    [Theory]
    [InlineData(1, 4096)]
    [InlineData(3, 1000)]
    [InlineData(10, 64)]
    public void Even_phases_give_the_same_optimum_by_either_route(int bits, int elements)
    {
        var (random, even) = (new SeededRandom(bits), StateTable.Uniform(bits));
        var link = new LinkModel([random.ComplexGaussian(elements)], random.GaussianMatrix(elements, 1), 1, even);
        var listed = link with { Table = StateTable.Common([.. Enumerable.Range(0, even.States).Select(s => even.Coefficient(0, s))]) };
        Assert.Equal(1, link.Power(PatternSearch.Best(link, new PowerGoal())) / link.Power(PatternSearch.Best(listed, new PowerGoal())), 1e-11);
    }

    [Theory]
    [InlineData("power", 0.001)]
    [InlineData("rate", 0.001)]
    [InlineData("nulling", 0.5)]
    public void With_several_antennas_a_small_surface_is_exact_and_the_alternation_comes_close(string aim, double lossDb)
    {
        double loss = 0;
        for (int seed = 0; seed < 10; seed++)
        {
            var random = new SeededRandom(seed);
            var link = new LinkModel(random.GaussianMatrix(1, 4, seed % 2).Data, random.GaussianMatrix(10, 4), 2, StateTable.Common([1, Phases.FromDegrees(150, 0.8)]));
            LinkGoal goal = aim switch { "power" => new PowerGoal(), "rate" => new RateGoal(2, 0.1), _ => new NullGoal([true, false, true, false], 0.01) };
            double best = Exhaustive(link, goal);
            Assert.Equal(best, goal.Score(link.Channel(PatternSearch.Best(link, goal))));
            loss += Decibels.FromPower(best / goal.Score(link.Channel(PatternSearch.Alternating(link, goal)))) / 10;
        }

        Assert.InRange(loss, -1e-9, lossDb);
    }

    [Fact]
    public void The_rate_is_the_sum_over_the_singular_values()
    {
        var h = new SeededRandom(1).GaussianMatrix(4, 3);
        Assert.Equal(h.SingularValues().Sum(s => Math.Log2(1 + (s * s / 0.3))), new RateGoal(3, 0.3).Score(h.Data), 1e-9);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_free_scattering_matrix_reaches_the_bound_and_is_lossless(bool reciprocal)
    {
        var random = new SeededRandom(3);
        ComplexMatrix h = random.GaussianMatrix(1, 16), g = random.GaussianMatrix(16, 1);
        var search = new ScatteringSearch([new Complex(3, -4)], h, g, 4, reciprocal);
        var blocks = search.Best(new PowerGoal());
        double bound = 5 + h.Data.Chunk(4).Zip(g.Data.Chunk(4), (a, b) => Math.Sqrt(Vectors.Energy(a) * Vectors.Energy(b))).Sum();
        Assert.Equal(1, search.Channel(blocks)[0].Magnitude / bound, 1e-6);
        foreach (var block in blocks.Data.Chunk(16).Select(data => new ComplexMatrix(4, 4, data)))
        {
            Assert.True(block.Gram().Minus(ComplexMatrix.Identity(4)).Energy < 1e-18);
            Assert.Equal(reciprocal, block.Minus(block.Transpose()).Energy < 1e-16);
        }
    }

    [Theory]
    [InlineData(20, 20)]
    [InlineData(null, 18)]
    public void The_greedy_search_spends_its_readings_or_makes_one_pass(int? budget, int taken)
    {
        int readings = 0;
        int[] states = GreedySearch.Run(5, 4, budget, pattern =>
        {
            readings++;
            return -pattern.Select((s, n) => Math.Abs(s - (n % 4))).Sum();
        });
        Assert.Equal([0, 1, 2, 3, 0], states);
        Assert.Equal(taken, readings);
    }

    [Fact]
    public void The_greedy_search_is_not_blocked_by_a_falling_gain()
    {
        // Each element adds one, the gain falls by nearly as much with each reading, and one reading is far too high.
        int readings = 0;
        int[] states = GreedySearch.Run(60, 2, null, pattern => pattern.Sum() - (0.7 * readings++) + (readings == 3 ? 30 : 0));
        Assert.InRange(states.Sum(), 50, 60);
    }

    private static double Exhaustive(LinkModel link, LinkGoal goal)
    {
        int first = link.CanSwitchOff ? -1 : 0, count = link.Table.States - first;
        int[] states = new int[link.Elements];
        return Enumerable.Range(0, (int)Math.Pow(count, states.Length)).Max(code =>
        {
            for (int n = 0; n < states.Length; n++, code /= count)
            {
                states[n] = first + (code % count);
            }

            return goal.Score(link.Channel(states));
        });
    }
}
