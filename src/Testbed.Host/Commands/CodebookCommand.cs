using System.CommandLine;
using Spectre.Console;
using Testbed.Bench;

namespace Testbed.Host;

internal sealed class CodebookCommand : TestbedCommand
{
    private const int MostBeamsShown = 40;
    private readonly Argument<string?> _experiment = CommonOptions.Experiment();
    private readonly Option<string> _azimuth = new("--azimuth") { Description = "The beams' azimuths in degrees: a list, or first:step:last.", HelpName = "LIST", DefaultValueFactory = _ => "-60:5:60" };
    private readonly Option<string> _elevation = new("--elevation") { Description = "The beams' elevations in degrees.", HelpName = "LIST", DefaultValueFactory = _ => "0" };
    private readonly Option<string?> _distance = new("--distance") { Description = "The distances to focus at, in metres; by default the far field.", HelpName = "LIST" };
    private readonly Option<double> _sourceAzimuth = new("--source-azimuth") { Description = "The transmitter's azimuth in degrees.", HelpName = "DEG" };
    private readonly Option<double> _sourceElevation = new("--source-elevation") { Description = "The transmitter's elevation in degrees.", HelpName = "DEG" };
    private readonly Option<double?> _sourceDistance = new("--source-distance") { Description = "The transmitter's distance in metres; by default the far field.", HelpName = "M" };
    private readonly Option<bool> _sweep = new("--sweep") { Description = "Play every beam, measure its power, and leave the strongest on." };
    private readonly Option<string?> _out = new("--out") { Description = "The file for the patterns: .npz, .mat, or .txt for `surface play`.", HelpName = "FILE" };

    public CodebookCommand()
        : base("codebook", "Make steering and focusing patterns from geometry, and sweep them.")
    {
        Add(_experiment);
        Array.ForEach<Option>([_azimuth, _elevation, _distance, _sourceAzimuth, _sourceElevation, _sourceDistance, _sweep, _out], Add);
        Shorthand<double>("--frequency", "radio.frequencyHz", "The carrier frequency, in hertz.", "HZ");
        Shorthand<long>("--seed", "seed", "The seed of everything simulated.", "N");
    }

    protected override bool ShowsProgress => true;

    protected override Settings Layer(Settings bench, ParseResult arguments) => bench.WithExperiment(arguments.GetValue(_experiment));

    protected override Outcome Execute(Invocation invocation)
    {
        var (arguments, settings, job) = invocation;
        var request = new CodebookRequest
        {
            AzimuthsDeg = NumberList.Parse(arguments.GetValue(_azimuth)!, _azimuth.Name, Codebook.MostBeams),
            ElevationsDeg = NumberList.Parse(arguments.GetValue(_elevation)!, _elevation.Name, Codebook.MostBeams),
            DistancesM = arguments.GetValue(_distance) is { } list ? [.. NumberList.Parse(list, _distance.Name, Codebook.MostBeams).Select(metres => (double?)metres)] : [null],
            SourceAzimuthDeg = arguments.GetValue(_sourceAzimuth),
            SourceElevationDeg = arguments.GetValue(_sourceElevation),
            SourceDistanceM = arguments.GetValue(_sourceDistance),
        };
        string? output = arguments.GetValue(_out);
        if (output is not null)
        {
            PatternChoice.CheckWritable(output);
        }

        var result = arguments.GetValue(_sweep) ? Codebook.Sweep(settings, request, output, job) : Codebook.Design(settings, request, output, job);
        return Outcome.Of(result, console => Show(console, result)) with { Problems = result.Doubts };
    }

    private static void Show(IAnsiConsole console, CodebookResult result)
    {
        var shown = result.Beams.Count > MostBeamsShown ? result.Beams.OrderByDescending(beam => beam.MeasuredPowerDb).Take(MostBeamsShown) : result.Beams;
        console.WriteTable(
            ["Azimuth", "Elevation", "Distance (m)", "Against ideal (dB)", .. result.PowerUnit is { } unit ? [$"Power ({unit})"] : Array.Empty<string>()],
            shown.Select(beam => (string[])[$"{beam.AzimuthDeg:G6}", $"{beam.ElevationDeg:G6}", beam.DistanceM is { } metres ? $"{metres:G6}" : "far", $"{beam.GainDb:F2}", .. beam.MeasuredPowerDb is { } power ? [$"{power:F2}"] : Array.Empty<string>()]));
        console.WritePairs(
            ("Beams", $"{result.Beams.Count} of {result.Elements} elements{(result.Beams.Count > MostBeamsShown ? $", of which {MostBeamsShown} are shown" : "")}"),
            ("Left on", result.Best is { } best ? $"azimuth {best.AzimuthDeg:G6}, elevation {best.ElevationDeg:G6}{(best.DistanceM is { } at ? $", {at:G6} m" : "")}: {best.MeasuredPowerDb:F2} {result.PowerUnit}" : null),
            ("File", result.File));
    }
}
