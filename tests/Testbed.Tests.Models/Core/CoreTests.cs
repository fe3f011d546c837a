using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Signals;

namespace Testbed.Tests.Models;

public sealed class CoreTests
{
    [Theory]
    [InlineData("bpsk", 2)]
    [InlineData("QPSK", 4)]
    [InlineData("5psk", 5)]
    [InlineData("4qam", 4)]
    [InlineData("64qam", 64)]
    public void A_constellation_has_unit_energy_and_decides_for_the_nearest_point(string name, int order)
    {
        var constellation = Constellation.Parse(name);

        Assert.Equal(order, constellation.Points.Distinct().Count());
        Assert.Equal(1, constellation.Points.Average(point => point.Power()), 1e-12);
        Assert.All(new SeededRandom(1).GaussianMatrix(1, 500, 2).Data, z => Assert.Equal(constellation.Points.MinBy(point => (point - z).Power()), constellation.Decide(z)));
    }

    [Fact]
    public void Qpsk_lies_on_the_axes_and_4qam_between_them()
    {
        Assert.Equal([1, Complex.ImaginaryOne, -1, -Complex.ImaginaryOne], Constellation.Parse("qpsk").Points);
        Assert.All(Constellation.Parse("4qam").Points, point => Assert.Equal(Math.Abs(point.Real), Math.Abs(point.Imaginary), 1e-15));
        Assert.Throws<BadInputException>(() => Constellation.Parse("32qam"));
    }

    [Theory]
    [InlineData("bpsk")]
    [InlineData("8psk")]
    [InlineData("64qam")]
    [InlineData("4096qam")]
    public void A_payload_survives_its_symbols_and_constant_bytes_vary(string name)
    {
        var constellation = Constellation.Parse(name);
        byte[] bytes = [.. new byte[20], .. "any length"u8, 255];

        Complex[] points = [1, .. Payload.Encode(bytes, constellation)];

        var estimate = new ArraySet { ["symbols"] = new ComplexArray(points, points.Length, 1) };
        Assert.Equal(bytes, Payload.Decode([SymbolLayout.WithPilotRow(points.Length, 1)], estimate, constellation, bytes.Length));
        Assert.True(points[1..12].Distinct().Count() > 1);
    }

    [Fact]
    public void Shapes_may_lack_trailing_ones_and_a_wrong_one_names_the_expected_and_the_transpose()
    {
        var shapes = new ShapeBinder(new ArraySet { ["S"] = new(7, 3), ["W"] = new(7), ["Y"] = new(7, 2, 5), ["power"] = new(1, 4), ["Z"] = new(6, 6) });

        shapes.Require("S", "K", "N");

        Assert.Equal([7, 1], shapes.Require("W", "K", "L").Shape);
        Assert.Equal([4], shapes.Require("power", "U").Shape);
        var turned = Assert.Throws<BadInputException>(() => shapes.Require("Y", "M", "T", "K"));
        Assert.Contains("Y[M,T,K] is expected, with K = 7 from S", turned.Cause, StringComparison.Ordinal);
        Assert.Contains("transpose(1,2,0)", turned.Cure, StringComparison.Ordinal);
        Assert.DoesNotContain("transpose", Assert.Throws<BadInputException>(() => shapes.Require("Z", "K", "N")).Cure, StringComparison.Ordinal);
    }

    [Fact]
    public void Random_streams_are_gaussian_and_forks_are_independent_of_earlier_draws()
    {
        var random = new SeededRandom(3);
        ulong before = random.Fork("a", 1).NextBits();

        Complex[] draws = random.GaussianMatrix(1, 200_000, 2).Data;

        Assert.Equal(2, draws.Average(z => z.Power()), 0.02);
        Assert.Equal(8, draws.Average(z => z.Power() * z.Power()), 0.2);
        Assert.Equal(before, random.Fork("a", 1).NextBits());
        Assert.NotEqual(before, random.Fork("a", 2).NextBits());
    }
}
