using Testbed.Bench;
using Testbed.Measuring;
using Testbed.Procedures;
using Testbed.Storage;

namespace Testbed.Tests.Models;

public sealed class RoomBenchTests : SimulatedLab
{
    private static Settings Small(string? experiment, params string[] changes) =>
        Bench(experiment, ["channel.kind=room", "elements=16", "snrDb=50", "channel.room.detuning=0", .. changes]);

    private RunResult Run(Settings settings) => new RunJob().Start(settings, new RunFolder(NewFolder()), new JobContext());

    private double TrueNmseDb(Settings settings) => Run(settings).NmseDb!.Value;

    [Theory]
    [InlineData(null, "staticPath=true")]
    [InlineData("radio", "staticPath=true")]
    [InlineData("bd-ris", "channel.room.staticDb=null")]
    [InlineData("hris", "channel.room.staticDb=null")]
    public void Every_model_and_radio_hears_the_room_and_its_coupling(string? experiment, string change)
    {
        var settings = Small(experiment, change, "channel.room.scatterDb=5", "channel.room.antennaGainDb=25");
        Assert.InRange(Run(settings).Residual, 0, 1e-3);
        Assert.InRange(Run(settings.With("channel.room.couplingDb=-10")).Residual, 1e-2, 1);
    }

    [Fact]
    public void An_analyser_hears_each_frequency_as_the_truth_has_it()
    {
        // Further from the carrier, the resonances bend the states away from their table.
        var settings = Small("analyser", "blocks=null", "radio.scpi.points=5", "channel.room.delayNs=100", "channel.directDb=null", "channel.room.staticDb=-90");
        Assert.InRange(TrueNmseDb(settings.With("radio.scpi.spanHz=10e6")), -200, -30);
        Assert.InRange(TrueNmseDb(settings.With("radio.scpi.spanHz=400e6")), -25, 0);
    }
}
