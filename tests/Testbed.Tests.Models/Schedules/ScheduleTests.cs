using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Signals;
using Testbed.Storage;

namespace Testbed.Tests.Models;

public class ScheduleTests
{
    private static readonly SurfaceInfo FourByOneBit = SurfaceInfo.Of(4, StateTable.Uniform(1));

    [Fact]
    public void Hadamard_matrices_are_orthogonal_and_start_with_ones()
    {
        var orders = Enumerable.Range(1, 80).Append(264).Select(HadamardMatrix.Of).OfType<HadamardMatrix>().ToList();
        Assert.Equal([1, 2, .. Enumerable.Range(1, 20).Select(i => 4 * i).Where(order => order != 52), 264], orders.Select(h => h.Order));
        foreach (var h in orders)
        {
            var matrix = new ComplexMatrix(h.Order, h.Order, [.. Enumerable.Range(0, h.Order).SelectMany(h.Row).Select(sign => (Complex)sign)]);
            Assert.Equal(0, matrix.Gram().Plus(ComplexMatrix.Identity(h.Order), -h.Order).Energy);
            Assert.All(matrix.Column(0), entry => Assert.Equal(1, entry));
        }
    }

    [Theory]
    [InlineData(16, 64, null, false, "Dft", 128)]
    [InlineData(16, 64, null, true, "Dft", 130)]
    [InlineData(16, 10, 27, false, "Dft", 27)]
    [InlineData(16, 32, 48, false, "Random", 48)]
    [InlineData(1, 64, null, false, "Hadamard", 128)]
    [InlineData(1, 256, null, true, "Hadamard", 528)]
    [InlineData(1, 16, 64, true, "Hadamard", 64)]
    [InlineData(2, 10, null, false, "Hadamard", 24)]
    [InlineData(3, 4, null, false, "Dft", 8)]
    [InlineData(3, 25, null, true, "Hadamard", 56)]
    public void Auto_chooses_an_orthogonal_design_that_the_board_can_play(int bits, int elements, int? blocks, bool staticPath, string kind, int expected)
    {
        var surface = SurfaceInfo.Of(elements, StateTable.Uniform(bits));
        var schedule = ScheduleFile.Design(new Settings { Blocks = blocks, StaticPath = staticPath }, surface);
        Assert.Equal((kind, expected), (schedule.Request.Kind.ToString(), schedule.Blocks));
        Assert.All(Enumerable.Range(0, expected), k => surface.Check(schedule.Pattern(k)));
        var columns = ComplexMatrix.Create(elements + (staticPath ? 1 : 0), expected, (n, k) => n < elements ? schedule.Coefficients[k, n] : 1);
        var psi = schedule.Code.Transpose().KhatriRao(columns);
        Assert.Equal(kind != "Random", psi.TimesAdjoint(psi).Plus(ComplexMatrix.Identity(psi.Rows), -expected).Energy < 1e-8 * expected * expected * psi.Rows);
    }

    [Fact]
    public void Identity_and_on_off_change_one_element_at_a_time()
    {
        static int[][] States(ScheduleKind kind, SurfaceInfo surface) =>
            ScheduleFile.Design(new Settings { TransmitAntennas = 1 }, surface, new() { Kind = kind }) is var schedule ? [.. Enumerable.Range(0, schedule.Blocks).Select(k => schedule.Pattern(k).States)] : [];
        var two = SurfaceInfo.Of(2, StateTable.Uniform(2));
        Assert.Equal([[0, -1], [-1, 0]], States(ScheduleKind.Identity, two with { CanSwitchOff = true }));
        Assert.Equal([[-1, -1], [0, -1], [-1, 0]], States(ScheduleKind.OnOff, two with { CanSwitchOff = true }));
        Assert.Equal([[0, 0], [2, 0], [0, 2]], States(ScheduleKind.OnOff, two));
        Assert.Throws<BadInputException>(() => States(ScheduleKind.Identity, two));
    }

    [Fact]
    public void Files_give_patterns_as_text_states_or_coefficients()
    {
        using var folder = new TempFolder();
        var states = ComplexMatrix.Create(2, 4, (k, n) => k * (n % 2));
        ArrayFile.Write(folder.PathTo("states.npz"), new ArraySet { ["states"] = states.AsArray() });
        ArrayFile.Write(folder.PathTo("s.npz"), new ArraySet { ["S"] = ComplexMatrix.Create(2, 4, (k, n) => Phases.FromDegrees(20 + (150 * states[k, n].Real))).AsArray() });
        foreach (string path in (string[])[folder.Write("list.txt", "0 0 0 0\n0 1 0 1\n"), folder.PathTo("states.npz"), folder.PathTo("s.npz")])
        {
            var schedule = ScheduleFile.Design(new Settings(), FourByOneBit, new() { Path = path });
            Assert.Equal([[0, 0, 0, 0], [0, 1, 0, 1], [0, 0, 0, 0], [0, 1, 0, 1]], Enumerable.Range(0, schedule.Blocks).Select(k => schedule.Pattern(k).States));
            Assert.Equal([1, 1, -1, -1], schedule.Code.Column(1));
        }
    }

    [Theory]
    [InlineData("states", 4, 3, 0, "transpose")]
    [InlineData("states", 3, 4, 2, "state 2")]
    [InlineData("states", 3, 4, 0.5, "whole number")]
    [InlineData("S", 3, 4, 0, "switched off")]
    [InlineData("Z", 3, 4, 0.5, "has no patterns")]
    public void A_file_that_the_board_cannot_play_is_refused(string name, int rows, int columns, double value, string expected)
    {
        using var folder = new TempFolder();
        ArrayFile.Write(folder.PathTo("bad.npz"), new ArraySet { [name] = ComplexMatrix.Create(rows, columns, (_, _) => value).AsArray() });
        var error = Assert.Throws<BadInputException>(() => ScheduleFile.Design(new Settings { TransmitAntennas = 1 }, FourByOneBit, new() { Path = folder.PathTo("bad.npz") }));
        Assert.Contains(expected, error.Message, StringComparison.Ordinal);
        Assert.Contains("bad.npz", error.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(2048, null)]
    [InlineData(1500, 120.0)]
    public void A_large_design_is_stored_as_its_description_and_decodes(int elements, double? secondStateDeg)
    {
        var source = new TrialSource(new Settings { Elements = elements, ReceiveAntennas = 2, SymbolsPerBlock = 3, SnrDb = null, StaticPath = secondStateDeg is not null, Surface = new() { PhasesDeg = secondStateDeg is { } degrees ? [0, degrees] : null } });
        var trial = source.Draw(1);
        Assert.False(trial.Blocks.Contains("S"));
        var estimate = RisCase.Decode("auto", trial.Blocks, source.Model.Options(source.Settings));
        Assert.InRange(RisCase.Nmse(estimate, trial.Truth), 0, 1e-20);

        trial.Blocks.Texts["schedule"] = trial.Blocks.Texts["schedule"].Replace("elements=", "elements=-", StringComparison.Ordinal);
        Assert.Throws<BadInputException>(() => Decoders.Prepare("ris", "auto", trial.Blocks, new()));
    }
}
