using Testbed.Bench;
using Testbed.Numerics;

namespace Testbed.Tests.Devices;

public sealed class AnalyserBenchTests : IDisposable
{
    private readonly Lab _lab = new();

    public void Dispose() => _lab.Dispose();

    [Theory]
    [InlineData("fieldFox")]
    [InlineData("libreVna")]
    public void Auto_goes_by_the_model_and_reads_what_a_PNA_does(string dialect)
    {
        _lab.Set(
            "radio.driver=scpi",
            "radio.frequencyHz=5.123456789e9",
            "radio.scpi.timeoutMs=30000",
            "radio.scpi.parameters=S11,S21",
            "snrDb=null",
            "measure.random=3");
        _lab.Run("measurement");
        var expected = _lab.Readings["response"];
        _lab.Run("measurement", $"radio.scpi.emulator.dialect={dialect}");
        Assert.InRange(Vectors.DistanceSquared(expected.Data, _lab.Readings["response"].Data), 0, 1e-10 * expected.Energy);
        Assert.Contains("cannot take that value", Assert.Throws<DeviceFaultException>(() =>
            _lab.Run("measurement", $"radio.scpi.emulator.dialect={dialect}", "radio.scpi.powerDbm=10")).Cure);
    }

    [Fact]
    public void A_ready_experiment_takes_the_benchs_board_frequency_and_ports()
    {
        var board = _lab.Own(new BoardOnPort());
        string bench = _lab.Folder.Write("appsettings.json", $$$"""
            {"surface": {"port": "{{{board.Address}}}", "timeoutMs": 200, "retries": 2},
             "radio": {"frequencyHz": 5.5e9, "scpi": {"parameters": ["S21"], "points": 11, "timeoutMs": 30000}} }
            """);
        _lab.Settings = SettingsLayers.Bench(bench).WithExperiment("analyser");
        var result = _lab.Run("run");
        Assert.Equal(
            ("open-source-ris", 256, 5.5e9),
            ((string?)result["surface"]!["driver"], (int)result["elements"]!, (double)result["radio"]!["frequencyHz"]!));
        Assert.Equal([11, 1, 256, 1], Storage.ArrayFile.Read(_lab.Last.Estimate)["cascaded"].Shape.ToArray());
        Assert.Contains("5.5 GHz", File.ReadAllText(_lab.Last.File("report.html")));
        Assert.Equal("open-source-ris", ProcedureKind.Of(_lab.Last).Settings.Surface.Driver);
        Assert.Contains(
            "surface.driver=open-source-ris",
            Assert.Throws<DeviceFaultException>(() => _lab.OpenBoard("surface.driver=native")).Cure);
    }

    [Fact]
    public void Doctor_refuses_what_run_would_on_the_board_as_it_is()
    {
        var board = _lab.Own(
            Emulation.Named("native").Serve(new Settings().With("elements=100"), new Simulation.TcpConnector()));
        _lab.Set($"surface.port={board.Device.Connector.Address}", "elements=4", "blocks=8");
        string cause = Assert.Throws<BadInputException>(() => _lab.Run("run")).Cause;
        var check = _lab.Run("checkup")["checks"]![0]!;
        Assert.Equal(("failed", cause), ((string?)check["status"], (string?)check["finding"]));
    }

    private sealed class BoardOnPort : IDisposable
    {
        private readonly RunningEmulation _board = Emulation.Named("open-source-ris").Serve(
            new Settings(), new Simulation.TcpConnector());

        public string Address => _board.Device.Connector.Address;

        public void Dispose() => _board.Dispose();
    }
}
