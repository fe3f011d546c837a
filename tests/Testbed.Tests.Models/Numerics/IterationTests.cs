using Testbed.Numerics;

namespace Testbed.Tests.Models;

public class IterationTests
{
    [Fact]
    public void A_fit_that_reaches_its_limit_has_not_converged()
    {
        var log = new IterationLog(1e-6, maxIterations: 2);

        Assert.True(log.Record(2, energy: 8, settled: false));
        Assert.False(log.Record(-1e-20, energy: 8, settled: false));

        Assert.False(log.Converged);
        Assert.Equal([0.25, 0], log.Residuals);
    }

    [Theory]
    [InlineData(0.1, true)]
    [InlineData(0.98, false)]
    public void A_small_gain_ends_a_fast_descent_but_not_a_slow_one(double rate, bool converged)
    {
        var log = new IterationLog(1e-3, 100);

        log.Continue(5e-4 / rate, 0.5);
        log.Continue(5e-4, 0.5);

        Assert.Equal(converged, log.Converged);
    }

    [Fact]
    public void A_fit_that_breaks_down_stops_without_converging()
    {
        var log = new IterationLog(1e-3, 100);

        Assert.False(log.Continue(double.NaN, 0.5));
        Assert.False(log.Converged);
    }

    [Fact]
    public void Restarts_keep_the_best_end_and_count_only_those_that_agree_with_it()
    {
        var restarts = new Restarts<string>();
        (string, int) Offer(string end, double cost)
        {
            restarts.Offer(end, cost, margin: 1);
            return (restarts.Best, restarts.Agreeing);
        }

        Assert.Equal(("first", 1), Offer("first", 10));
        Assert.Equal(("alike", 2), Offer("alike", 9.5));
        Assert.Equal(("alike", 2), Offer("worse", 20));
        Assert.Equal(("alike", 2), Offer("broken", double.NaN));
        Assert.Equal(("deeper", 1), Offer("deeper", 3));
    }

    [Fact]
    public void Damping_is_felt_at_once_after_a_failure_however_far_it_was_eased()
    {
        var damping = new Damping(1, Easing: 1000, Least: 1e-5, Stiffening: 4, LeastAfterFailure: 0.5).Eased.Eased;

        Assert.Equal([1e-5, 0.5, 2], [damping.Value, damping.Stiffened.Value, damping.Stiffened.Stiffened.Value]);
    }
}
