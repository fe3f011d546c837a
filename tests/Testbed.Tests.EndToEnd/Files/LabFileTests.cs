using Testbed.Numerics;
using Testbed.Storage;

namespace Testbed.Tests.EndToEnd;

/// <summary>The commands on labs' own files; the forms of each file are tested with its reader.</summary>
public sealed class LabFileTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [Fact]
    public void An_import_takes_references_and_keeps_a_warning_about_the_encoding()
    {
        foreach (var (name, value) in ((string, string)[])[("0", "0.11 0"), ("1", "0.1 0.005"), ("air", "0.1 0"), ("plate", "0.09 0")])
        {
            File.WriteAllText(_folder.PathTo(name + ".s1p"), $"! Büro\n# GHz S RI R 50\n5 {value}\n", System.Text.Encoding.Latin1);
        }

        var result = Run("calibrate", "--import", "0.s1p", "1.s1p", "--empty", "air.s1p", "--metal", "plate.s1p", "--save", "board.json").Expect(0);
        Assert.Contains("Windows-1252", result.Json.GetProperty("warnings").ToString());
        var table = CalibrationRecord.Read(_folder.PathTo("board.json")).Table!.At(null);
        Assert.Equal(0, (table.Coefficient(0, 0) - 1).Magnitude + (table.Coefficient(0, 1) - new Complex(0, 0.5)).Magnitude, 1e-6);
    }

    [Fact]
    public void An_estimate_from_a_schedule_of_bits_and_without_a_code_gives_the_true_best_pattern()
    {
        var random = new SeededRandom(3);
        var paths = new Complex[7];
        random.AddNoise(paths, 1);
        Complex Link(int word) => paths[6] + Enumerable.Range(0, 6).Aggregate(Complex.Zero, (sum, n) => sum + (paths[n] * (1 - (2 * ((word >> n) & 1)))));
        var y = new ComplexArray([.. Enumerable.Range(0, 64).Select(Link)], 1, 1, 64);
        random.AddNoise(y.Data, 1e-8);
        var bits = ComplexMatrix.Create(64, 6, (word, n) => (word >> n) & 1).AsArray();
        ArrayFile.Write(_folder.PathTo("blocks.mat"), new() { ["Y"] = y, ["S"] = bits, ["X"] = new([1], 1, 1) });
        Run("decode", "blocks.mat", "--model", "ris", "--static-path", "--out", "estimate.mat").Expect(0);

        Assert.Matches(@"\(0, 1\).*\(1, -1\).*contradicts", Run("optimize", "--estimate", "estimate.mat", "--phases", "0,180").Expect(2).Error);
        var result = Run("optimize", "--estimate", "estimate.mat", "--out", "states.mat").Expect(0).Json;
        int best = Enumerable.Range(0, 64).MaxBy(word => Link(word).Power());
        Assert.Equal(bits.AsMatrix().Row(best).ToArray(), ArrayFile.Read(_folder.PathTo("states.mat"))["states"].Data);
        Assert.Equal(Decibels.FromPower(Link(best).Power()), result.GetProperty("predictedPowerDb").GetDouble(), 0.01);
    }

    [Fact]
    public void Frames_are_fitted_through_their_index_to_patterns_in_another_file()
    {
        var (random, paths) = (new SeededRandom(5), new ComplexMatrix(2, 8));
        random.AddNoise(paths.Data, 1);
        int[] words = [.. Enumerable.Range(0, 40).Select(_ => random.Next(256))], frames = [.. Enumerable.Range(0, 80).Select(k => k * 7 % 40)];
        var csi = ComplexMatrix.Create(2, 80, (f, k) =>
            Enumerable.Range(0, 8).Aggregate(Complex.One, (sum, n) => sum + (paths[f, n] * (1 - (2 * ((words[frames[k]] >> (7 - n)) & 1))))));
        random.AddNoise(csi.Data, 1e-6);
        File.WriteAllLines(_folder.PathTo("words.txt"), words.Select(word => $"!0X{word:X2}"));
        ArrayFile.Write(_folder.PathTo("frames.mat"), new() { ["h"] = csi.AsArray(), ["raw"] = new(2, 80), ["id"] = ComplexArray.FromWhole([.. frames.Select(k => k + 1)]) });

        Assert.Contains("--responses", Run("fit", "frames.mat").Expect(2).Error);
        Run("fit", "frames.mat", "--patterns", "words.txt", "--responses", "h", "--index", "id", "--out", "fit.npz").Expect(0);
        var fitted = ArrayFile.Read(_folder.PathTo("fit.npz"))["cascaded"].Data;
        Assert.Equal(0, paths.Data.Zip(fitted).Max(pair => (pair.First - pair.Second).Magnitude), 0.01);
    }

    [Fact]
    public void A_log_of_whole_columns_is_compared_with_random_patterns_of_that_kind()
    {
        var paths = new Complex[9];
        new SeededRandom(2).AddNoise(paths, 1);
        double Power(int word) => Enumerable.Range(0, 8).Aggregate(paths[8], (sum, n) => sum + (paths[n] * (1 - (2 * ((word >> n) & 1))))).Power();
        int[] words = [.. Enumerable.Range(0, 256)];
        File.WriteAllLines(_folder.PathTo("log.csv"), words.Select(word => FormattableString.Invariant($"0x{word:x2}{word:x2}{word:x2};{Decibels.FromPower(Power(word))}")));
        var result = Run("optimize", "--power-log", "log.csv").Expect(0).Json;
        Assert.Equal(Decibels.FromPower(words.Max(Power)), result.GetProperty("predictedPowerDb").GetDouble(), 0.02);
        Assert.Equal(Decibels.FromPower(words.Average(Power)), result.GetProperty("randomPowerDb").GetDouble(), 0.02);
    }

    [Fact]
    public void A_stack_of_matrices_that_count_from_1_is_played()
    {
        ArrayFile.Write(_folder.PathTo("lab.mat"), new() { ["confs"] = ComplexArray.FromWhole([.. Enumerable.Range(0, 768).Select(i => 1 + (i % 2))]).Reshape(16, 16, 3) });
        var played = Run("surface", "play", "lab.mat", "--driver", "open-source-ris").Expect(0);
        Assert.Equal(3, played.Json.GetProperty("patterns").GetInt32());
        Assert.Contains("counts its states from 1", played.Error);
    }

    [Fact]
    public void Settings_that_their_code_page_has_broken_say_so()
    {
        // In Shift JIS, the second byte of this character is a backslash.
        File.WriteAllBytes(_folder.PathTo("lab.json"), [.. "{ \"name\": \""u8, 0x95, 0x5C, .. "\" }"u8]);
        Assert.Contains("save the file as UTF-8", Run("plan", "lab.json").Expect(2).Error);
    }

    public void Dispose() => _folder.Dispose();

    private ToolResult Run(params string[] arguments) => Tool.Testbed(_folder.Root, [.. arguments, "--json"]);
}
