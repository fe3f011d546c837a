using Testbed.Numerics;
using Testbed.Storage;

namespace Testbed.Tests.Storage;

public sealed class ChannelFileTests
{
    [Theory]
    [InlineData("H 3 8, G 8 2", 3, 2, 1)]
    [InlineData("h 8 1, g 8 1, h_d 1 1", 1, 1, 1)]
    [InlineData("H 1 8, G 8", 1, 1, 1)]
    [InlineData("cascaded 8", 1, 1, 1)]
    [InlineData("Cascaded 3 8, notes 4", 3, 1, 1)]
    [InlineData("H 10 3 8, G 10 8 2, Hd 10 3 2", 3, 2, 10)]
    [InlineData("H 3 8 10, G 8 2 10, Hd 0 0", 3, 2, 10)]
    [InlineData("H 3 8, G 10 8 2", 3, 2, 10)]
    [InlineData("H 10 8, G 10 8", 1, 1, 10)]
    [InlineData("cascaded 10 3 8 2", 3, 2, 10)]
    [InlineData("cascaded 3 8 2 10", 3, 2, 10)]
    [InlineData("cascaded 4 3 8 2, frequency 1 4", 3, 2, 1)]
    [InlineData("cascaded 4 8, frequency 4", 1, 1, 1)]
    [InlineData("H 3 8 4 10, G 8 2 4 10, frequency 4 1", 3, 2, 10)]
    public void Ordinary_forms_are_read(string shapes, int receive, int transmit, int draws)
    {
        var file = new ChannelFile(Arrays(shapes), "f", null, (5, 8, 2));

        Assert.Equal(((receive, 8, transmit), draws), (file.Size, file.Draws));
    }

    [Theory]
    [InlineData("Y 3 8", "holds no channel")]
    [InlineData("H 8 3, G 8 2", "transpose")]
    [InlineData("H 3 8, G 8 2, frequency 4", "do not fit")]
    [InlineData("cascaded 10 3 7 2", "channel.layout")]
    [InlineData("H 4000 2, G 2 300", "limits")]
    public void What_is_wrong_or_ambiguous_is_refused(string shapes, string words) =>
        Assert.Contains(words, Assert.Throws<BadInputException>(() => new ChannelFile(Arrays(shapes), "f", null, (5, 8, 2))).Message, StringComparison.Ordinal);

    [Fact]
    public void Small_factors_of_a_huge_channel_are_refused_before_memory_is_taken()
    {
        var arrays = Arrays("H 1000 1000, G 1000 200");
        long before = GC.GetAllocatedBytesForCurrentThread();

        Assert.Throws<BadInputException>(() => new ChannelFile(arrays, "f", null, (5, 8, 2)));

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
    }

    [Fact]
    public void Any_stated_order_gives_back_the_same_numbers()
    {
        var random = new Random(1);
        var whole = Arrays("cascaded 2 3 4 5 6, frequency 3");
        for (int round = 0; round < 40; round++)
        {
            int[] axes = [0, 1, 2, 3, 4];
            random.Shuffle(axes);
            var stored = whole.With(new ArraySet { ["cascaded"] = whole["cascaded"].Permute(axes) });

            var file = new ChannelFile(stored, "f", string.Concat(axes.Select(axis => ChannelLayout.Alphabet[axis])), (1, 1, 1));

            Assert.Equal(whole["cascaded"].Data[(5 * 120)..], file.At(1, 2)["cascaded"].Data);
        }
    }

    [Fact]
    public void Any_arrays_give_a_finite_channel_or_a_message()
    {
        var (random, read) = (new Random(2), 0);
        string[] names = ["H", "G", "cascaded", "Hd", "frequency"];
        double[] odd = [double.NaN, double.PositiveInfinity, 1e200, 0, -1];
        string?[] orders = [null, null, null, "nd", "", "nn", "xn", "FMNL"];
        for (int round = 0; round < 3000; round++)
        {
            string Shape() => string.Join(' ', random.GetItems<int>([0, 1, 1, 2, 2, 2, 2, 2, 3], random.Next(5)));
            var arrays = Arrays(string.Join(", ", names.Where(_ => random.Next(2) == 0).Select(name => $"{name} {Shape()}")));
            if (random.Next(5) == 0 && arrays.Find(names[random.Next(names.Length)]) is { Data.Length: > 0 } spoilt)
            {
                spoilt.Data[0] = odd[random.Next(odd.Length)];
            }

            try
            {
                var file = new ChannelFile(arrays, "f", orders[random.Next(orders.Length)], (2, 2, 2));
                var last = file.At(file.Draws - 1, Math.Max(0, file.FrequenciesHz.Count - 1));
                Assert.All(last.Names, name => Assert.True(double.IsFinite(last[name].Energy)));
                read++;
            }
            catch (BadInputException e)
            {
                Assert.NotEmpty(e.Cure);
            }
        }

        Assert.InRange(read, 50, 2000);
    }

    private static ArraySet Arrays(string shapes)
    {
        var arrays = new ArraySet();
        foreach (string[] words in shapes.Split(',', StringSplitOptions.RemoveEmptyEntries).Select(one => one.Split(' ', StringSplitOptions.RemoveEmptyEntries)))
        {
            var array = arrays[words[0]] = new ComplexArray([.. words[1..].Select(int.Parse)]);
            for (int i = 0; i < array.Data.Length; i++)
            {
                array.Data[i] = 1e6 * (i + 1);
            }
        }

        return arrays;
    }
}
