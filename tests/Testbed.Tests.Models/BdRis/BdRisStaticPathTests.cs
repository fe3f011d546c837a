using Testbed.Bench;

namespace Testbed.Tests.Models;

public class BdRisStaticPathTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_direct_path_of_a_tenth_of_the_power_is_trusted_only_when_declared(bool declared)
    {
        var settings = new Settings().WithExperiment("bd-ris").With("channel.directDb=-10", "blocks=null") with { StaticPath = declared };
        var blocks = new TrialSource(settings).Draw(settings.Seed).Blocks;
        var quality = Decoding.Prepare(settings, blocks).Decode(blocks).Quality;
        Assert.Equal(declared, quality.Trusted);
        Assert.Equal(!declared, quality.Doubts.Any(doubt => doubt.Contains("staticPath", StringComparison.Ordinal)));
    }
}
