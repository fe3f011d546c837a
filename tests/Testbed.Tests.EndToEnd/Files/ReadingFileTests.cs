using Microsoft.Extensions.Logging.Abstractions;
using Testbed.Bench;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Storage;

namespace Testbed.Tests.EndToEnd;

/// <summary>The reader of stored readings behind <c>fit</c>.</summary>
public sealed class ReadingFileTests : IDisposable
{
    private static readonly ComplexArray States = ComplexArray.FromWhole([0, 1, 1, 0, 1, 1, 0, 0, 0, 0, 0, 1]).Reshape(3, 4);
    private static readonly ComplexArray Response = new([new(1, 1), 2, 3, 4, 5, 6], 3, 2, 1, 1);
    private readonly TempFolder _folder = new();

    [Fact]
    public void Readings_as_MATLAB_keeps_them_read_like_ours()
    {
        var fromOne = new ComplexArray([.. States.Data.Select(state => state + 1)], 3, 4) { Kind = NumberKind.Real };
        ArraySet[] forms =
        [
            new() { ["states"] = States, ["response"] = Response },
            new() { ["states"] = fromOne, ["response"] = Response.Reshape(3, 2) },
            new() { ["states"] = States.Permute(1, 0), ["response"] = Response.Reshape(3, 2).Permute(1, 0) },
            new() { ["run.confs"] = fromOne.Reshape(3, 2, 2).Permute(1, 2, 0), ["run.S21"] = Response.Reshape(3, 2) },
        ];
        Assert.All(forms, form =>
        {
            var stored = Read(form, "lab.mat");
            Assert.Equal(States.Data, stored.Readings.Patterns.SelectMany(states => states, (_, state) => (Complex)state));
            Assert.Equal(Response.Data, stored.Readings.Values.Data);
            Assert.Equal(2, stored.Points);
        });
    }

    [Fact]
    public void Arrays_of_any_shape_and_value_give_finite_readings_or_a_clear_error()
    {
        string[] names = ["states", "response", "powerDb", "frequency"];
        double[] odd = [double.NaN, double.PositiveInfinity, 1e300, -1, -2, 2, 0.5, 1e10];
        int read = 0;
        for (int seed = 0; seed < 400; seed++)
        {
            var random = new SeededRandom(seed);
            var arrays = new ArraySet { ["states"] = States, [names[1 + (seed % 2)]] = seed % 2 == 0 ? Response : ComplexArray.FromReal([-1, -2, -3]) };
            string name = names[random.Next(names.Length)];
            var old = arrays.Find(name) ?? States;
            int[] shape = random.Next(2) == 0 ? [.. old.Shape] : [.. Enumerable.Range(0, random.Next(6)).Select(_ => random.Next(5))];
            var changed = new ComplexArray(shape);
            for (int at = 0; at < changed.Data.Length; at++)
            {
                changed.Data[at] = random.Next(8) == 0 ? odd[random.Next(odd.Length)] : old.Data[at % old.Data.Length];
            }

            arrays[name] = changed;
            var error = Record.Exception(() =>
            {
                var stored = Read(arrays, "a.npz");
                Assert.Equal(stored.Readings.Patterns.Count, stored.Readings.Values.Rows);
                Assert.True(double.IsFinite(stored.Readings.Values.Energy) && stored.FrequenciesHz?.All(double.IsFinite) != false);
                read++;
            });
            Assert.True(error is null or BadInputException, $"Seed {seed}: {error}");
        }

        Assert.InRange(read, 40, 360);
    }

    public void Dispose() => _folder.Dispose();

    private StoredReadings Read(ArraySet arrays, string name)
    {
        using (var file = File.Create(_folder.PathTo(name)))
        {
            (name.EndsWith(".mat", StringComparison.Ordinal) ? Mat5Writer.Write : (Action<Stream, ArraySet>)NpzFile.Write)(file, arrays);
        }

        return StoredReadings.Read(new Settings(), _folder.PathTo(name), null, new Findings(NullLogger.Instance));
    }
}
