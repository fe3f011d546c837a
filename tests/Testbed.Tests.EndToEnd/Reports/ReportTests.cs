using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using OxyPlot.Series;
using Testbed.Bench;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Storage;

namespace Testbed.Tests.EndToEnd;

public sealed partial class ReportTests : IDisposable
{
    private const string Hostile = "=1+1\"'><script>alert(1)</script>&amp;\u0001";
    private readonly TempFolder _folder = new();

    private RunFolder Folder => new(_folder.Root);

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_run_s_report_has_every_plot_needs_no_network_and_keeps_names_as_text()
    {
        var settings = SettingsLayers.Bench().With("receiver=tals", "tracking.enabled=true") with { Name = Hostile, Notes = Hostile };

        new RunJob().Start(settings, Folder, new JobContext());

        Assert.Equal(["channel", "constellation", "convergence", "drift-gain", "drift-phase", "elements-phase", "elements-power", "residual"], Plots().Keys.Order(StringComparer.Ordinal));
        AssertInert(File.ReadAllText(Folder.Report));
    }

    [Fact]
    public void A_sweep_s_names_stay_text_in_html_and_svg_and_are_no_formulas_in_csv()
    {
        var settings = SweepPoint.Varying(SettingsLayers.Bench().With("elements=4", "sweep.trials=3", "sweep.bounds=true"), "snrDb=0,10");
        settings = settings with { Name = Hostile, Notes = Hostile, Sweep = settings.Sweep with { Cases = new Dictionary<string, JsonObject> { [Hostile] = [] } } };

        SweepRun.Run(settings, _folder.Root, (0, 1), Folder, new JobContext());

        AssertInert(File.ReadAllText(Folder.Report));
        string[] texts = [.. Plots()["nmseDb"].Descendants().Where(element => element.Name.LocalName == "text").Select(element => element.Value)];
        Assert.Contains(texts, text => text.StartsWith("auto, =1+1\"'><script>", StringComparison.Ordinal));
        Assert.Contains(texts, text => text.StartsWith("known-symbol fit", StringComparison.Ordinal));
        Assert.Subset(texts.ToHashSet(), new HashSet<string> { "SNR (dB)", "NMSE (dB)" });
        Assert.StartsWith("\"'=1+1", File.ReadAllLines(Folder.File("sweep.csv"))[1], StringComparison.Ordinal);
    }

    [Fact]
    public void Curves_that_coincide_each_get_a_look_of_their_own()
    {
        static Curve Line(string name, double offset) => new(name, [new(0, offset), new(1, 10 + offset), new(2, 20 + offset)]);

        var plot = Charts.Lines("x", "y", [Line("a", 0), Line("apart", 5), Line("b", 0.01), Line("c", 0)]);

        var lines = plot.Series.OfType<LineSeries>().Where(line => line.Title is not null).ToDictionary(line => line.Title);
        Assert.Null(lines["apart"].Dashes);
        Assert.True(lines["a"].MarkerSize < lines["b"].MarkerSize && lines["b"].MarkerSize < lines["c"].MarkerSize);
        Assert.Equal(0, lines["b"].MarkerFill.A + lines["c"].MarkerFill.A);
        Assert.NotEqual(lines["b"].Dashes, lines["c"].Dashes);
    }

    [Fact]
    public void The_settling_plot_shows_the_time_of_the_table_and_the_tolerance_that_gave_it()
    {
        var script = JsonNode.Parse("""{ "steps": [{ "step": "settling", "switches": 1 }] }""")!.AsObject();
        var settings = CalibrationJob.WithScript(SettingsLayers.Bench().With("elements=4", "snrDb=50"), script);

        double settleMs = new CalibrationJob().Start(settings, Folder, new JobContext()).Steps[0].Figures["settleTimeMs"];

        var curves = File.ReadLines(Folder.File("plots/settling-1.csv")).Skip(1).Select(line => line.Split(',')).ToLookup(
            cells => cells[0].Split(' ')[0], cells => (Ms: SweepTable.Number(cells[1]), Share: SweepTable.Number(cells[2])));
        Assert.Equal([(settleMs, 0), (settleMs, 1)], curves["settled"]);
        Assert.InRange(curves["readings"].First(reading => reading.Ms >= settleMs).Share, 0, curves["tolerance"].First().Share);
    }

    [Theory]
    [InlineData("ris")]
    [InlineData("one-bit")]
    [InlineData("bd-ris")]
    [InlineData("hris")]
    [InlineData("multiuser")]
    [InlineData("multipath")]
    public void The_residual_of_a_block_is_the_noise_unless_the_block_went_wrong(string experiment)
    {
        var source = new TrialSource(SettingsLayers.Bench().WithExperiment(experiment).With("snrDb=30"));
        var trial = source.Draw(1);
        var estimate = Decoding.Prepare(source.Settings, trial.Blocks).Decode(trial.Blocks).Arrays;
        double noiseDb = Decibels.FromPower(trial.NoiseVariance);
        int Peaks() => BlockResiduals.Of(source.Design, trial.Blocks, estimate, trial.Symbols)!.ResidualDb.Count(db => db > noiseDb + 8);

        Assert.Equal(0, Peaks());
        trial.Blocks["Y"].Data[0] += 1000 * Math.Sqrt(trial.NoiseVariance);
        Assert.Equal(1, Peaks());
    }

    private static void AssertInert(string html)
    {
        Assert.Contains("&lt;script&gt;", html, StringComparison.Ordinal);
        Assert.DoesNotContain("<script", html, StringComparison.Ordinal);
        Assert.DoesNotMatch(Fetch(), html);
        Assert.Contains("<th>surface.driver<td>native", html, StringComparison.Ordinal);
        Assert.DoesNotContain("&quot;:", html, StringComparison.Ordinal);
    }

    private Dictionary<string, XDocument> Plots() =>
        Directory.GetFiles(Folder.File("plots"), "*.svg").ToDictionary(path => Path.GetFileNameWithoutExtension(path), path => XDocument.Load(path));

    [GeneratedRegex("""(src|href)="(?!data:|#)|url\((?!#)|@import""")]
    private static partial Regex Fetch();
}
