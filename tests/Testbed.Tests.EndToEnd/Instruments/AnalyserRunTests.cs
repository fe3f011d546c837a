using System.Text.Json;
using Testbed.Bench;
using Testbed.Procedures;
using Testbed.Storage;

namespace Testbed.Tests.EndToEnd;

public sealed class AnalyserRunTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [Fact]
    public void A_run_that_an_instrument_error_stopped_resumes_to_the_same_estimate()
    {
        var whole = Testbed("run", "analyser", "--out", "whole").Expect(0).Json;
        Assert.InRange(whole.GetProperty("nmseDb").GetDouble(), -44, -38);
        Assert.Equal(whole.GetProperty("nmseDb").GetDouble(), whole.GetProperty("predictedNmseDb").GetDouble(), tolerance: 1.5);
        Assert.Equal([21, 2, 64, 1], ArrayFile.Read(_folder.PathTo("whole", "estimate.npz"))["cascaded"].Shape);

        Assert.Contains("-240,\"Hardware error", Testbed("run", "analyser", "--out", "broken", "--set", "radio.scpi.emulator.failingSweep=100").Expect(3).Error);
        Testbed("resume", "broken").Expect(0);
        Testbed("decode", "whole/blocks.npz", "--model", "ris", "--out", "again.npz").Expect(0);
        Assert.All(["broken/estimate.npz", "again.npz"], name => Assert.Equal(File.ReadAllBytes(_folder.PathTo("whole", "estimate.npz")), File.ReadAllBytes(_folder.PathTo(name))));
    }

    [Fact]
    public void Noise_alone_is_not_trusted() => Assert.Contains("of 21 frequencies", Testbed("run", "analyser", "--set", "snrDb=-40").Expect(4).Error);

    [Fact]
    public void A_served_instrument_measures_the_served_board()
    {
        using var served = Tool.Start("dotnet", [Tool.TestbedPath, "emulate", "analyser", "--driver", "scpi", "--json"], _folder.Root);
        try
        {
            string text = served.StandardOutput.ReadLine()!;
            while (!text.EndsWith('}'))
            {
                text += served.StandardOutput.ReadLine() ?? throw new InvalidOperationException(served.StandardError.ReadToEnd());
            }

            var ports = JsonElement.Parse(text);
            Testbed("run", "analyser", "--out", "run", "--set", $"radio.scpi.address={ports.GetProperty("address")}", "--set", $"surface.port={ports.GetProperty("surfacePort")}").Expect(0);
            var source = new TrialSource(new Settings().WithExperiment("analyser"));
            var symbols = source.Design.DrawSymbols(1);
            var truth = source.Trial(source.Air(1, symbols), new(), symbols).Truth;
            Assert.InRange(Scores.Nmse(ArrayFile.Read(_folder.PathTo("run", "estimate.npz"))["cascaded"], truth["cascaded"]), 0, 0.003);
        }
        finally
        {
            served.Kill();
        }
    }

    public void Dispose() => _folder.Dispose();

    private ToolResult Testbed(params string[] arguments) => Tool.Testbed(_folder.Root, [.. arguments, "--json"]);
}
